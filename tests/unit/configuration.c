/* Reading YAML: what is accepted, and how the rest is reported. */
#include "command.h"

#define LAYERS "layers: {count: 3, thickness: 1}\n"
#define FIELDS "fields: {q: {}}\n"

static lamina_status init_file(const char *path, lamina **instance) {
    lamina_mesh *mesh = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_SELF, 1, &mesh));
    const lamina_status status = lamina_init(mesh, path, instance);
    lamina_mesh_destroy(&mesh);
    return status;
}

static const char *setting(const char *path, const char *key) {
    lamina *instance = NULL;
    assert_ok(init_file(path, &instance));
    const char *value =
        text("%s", lamina_entry_text(lamina_entry_find(lamina_settings(instance), key)));
    lamina_finalize(&instance);
    return value;
}

TEST(mistakes_are_named_with_file_line_and_key) {
    static const char *const cases[][2] = {
        {LAYERS "fields:\n  q:\n    vertical_difusivity: 1\n",
         "bad.yaml:4|fields.q.vertical_difusivity|did you mean 'vertical_diffusivity'"},
        {LAYERS FIELDS "colour: red\n", "bad.yaml:3|colour|layers, scheme"},
        {LAYERS FIELDS "layers: {}\n", "bad.yaml:3|layers|repeated|line 1"},
        {LAYERS FIELDS "scheme: {vertical: lumpd}\n", "bad.yaml:3|scheme.vertical|'lumped'"},
        {LAYERS FIELDS "scheme:\n  theta: 1.5\n", "bad.yaml:4|scheme.theta|0.5 to 1"},
        {LAYERS FIELDS "scheme:\n  theta: 0,5\n", "bad.yaml:4|decimal mark"},
        {LAYERS FIELDS "scheme: monotone\n", "bad.yaml:3|scheme|mapping"},
        {LAYERS FIELDS "solver: {tolerance: 0}\n", "solver.tolerance|range"},
        {LAYERS FIELDS "version: 2\nnovelty: 1\n", "bad.yaml:3|version|1 to 1"},
        {FIELDS "layers: {count: 2.5, thickness: 1}", "bad.yaml:2|layers.count|whole"},
        {FIELDS "layers: {count: 0, thickness: 1}", "layers.count|range"},
        {FIELDS "layers: {count: 2}", "bad.yaml:2|layers|'thickness' is missing"},
        {FIELDS "layers: {count: 2, thickness: -1}", "layers.thickness|negative"},
        {LAYERS, "'fields' is missing"},
        {"", "'layers' is missing"},
        {LAYERS "fields: {}", "bad.yaml:2|at least one field"},
        {LAYERS "fields: {a.b: {}}", "'a.b'|dots"},
        {LAYERS "fields: {q: {sink: .nan}}", "fields.q.sink|finite"},
        {LAYERS "fields: {q: {sink: 1e999}}", "fields.q.sink|finite"},
        {LAYERS "fields: {q: {sink: 1 /s}}", "fields.q.sink|'1 /s'"},
        {LAYERS "fields: {q: {sink: [1, 2]}}", "fields.q.sink|number|name"},
        {LAYERS "fields: {q: {bottom: {flux: 1, value: 2}}}", "bottom.value|together|flux"},
        {LAYERS "fields: {q: {bottom: {}}}", "fields.q.bottom|condition"},
        {LAYERS "fields: {q: {bottom: {robin: {value: 2}}}}", "robin|'coefficient' is missing"},
        {LAYERS "fields: {q: {lateral: {drag: 1}}}", "lateral.drag|unknown key"},
        {LAYERS "fields: {q: {}\n", "bad.yaml:3|not valid YAML|line 2"},
        {LAYERS "fields: {caf\xe9: {}}\n", "bad.yaml:2|save the file as UTF-8"},
        {LAYERS "fields:\n\tq: {}\n", "bad.yaml:3|not with tabs"},
        {"version:\xc2\xa0"
         "1\n" LAYERS FIELDS,
         "bad.yaml:2|no-break space"},
        {LAYERS FIELDS "---\nlayers: {}\n", "bad.yaml:3|second"},
        {LAYERS "fields: &all {q: *all}\n", "bad.yaml:2|&all"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        lamina *instance = NULL;
        set_context(cases[i][0]);
        assert_fails(init_file(write_file("bad.yaml", cases[i][0]), &instance), LAMINA_BAD_CONFIG,
                     cases[i][1]);
        assert_null(instance);
    }
    lamina *instance = NULL;
    assert_fails(init_file(scratch("absent.yaml"), &instance), LAMINA_BAD_CONFIG,
                 "absent.yaml|No such file");
}

TEST(defaults_are_filled_in) {
    const char *path = write_file("plain.yaml", LAYERS FIELDS "case: {anything: [1, 2]}");
    assert_string_equal(setting(path, "scheme.vertical"), "monotone");
    assert_string_equal(setting(path, "scheme.horizontal_mass"), "lumped");
    assert_string_equal(setting(path, "solver.max_iterations"), "1000");
    assert_string_equal(setting(path, "fields.q.surface.flux"), "0");
    assert_string_equal(setting(SOURCE_DIR "/config/coupling.yaml", "layers.count"), "20");
}

TEST(anchors_and_merge_keys_are_expanded) {
    const char *path =
        write_file("merged.yaml", LAYERS "fields:\n  u: &wind {sink: 2, source: 3}\n"
                                         "  v: {source: 4, <<: *wind}\n  w: *wind\n");
    assert_string_equal(setting(path, "fields.v.sink"), "2");
    assert_string_equal(setting(path, "fields.v.source"), "4");
    assert_string_equal(setting(path, "fields.w.source"), "3");
}

TEST(encodings_do_not_matter) {
    const char *clean = "layers: {count: 7, thickness: 1}\r\n\r\nfields: {q: {}}\r\n";
    char *wide = keep(2 * strlen(clean) + 2, 1);
    wide[0] = '\xff';
    wide[1] = '\xfe';
    for (size_t i = 0; clean[i]; i++)
        wide[2 * i + 2] = clean[i];
    const char *paths[] = {write_file("bom.yaml", text("\xef\xbb\xbf%s", clean)),
                           write_file("latin.yaml", text("# 20 \260C, l'\xe9t\xe9\n%s", clean)),
                           write_bytes("utf16.yaml", wide, 2 * strlen(clean) + 2)};
    for (int i = 0; i < COUNT(paths); i++)
        assert_string_equal(setting(paths[i], "layers.count"), "7");
    assert_near(number_at(parse_json("{a: 1.d-3}"), "a"), 1e-3, 0);
}

TEST(overrides_replace_add_or_change_nothing) {
    lamina_config *config = NULL;
    assert_ok(lamina_config_parse("{a: &x {b: 1}, c: *x}", &config));
    const lamina_entry *root = lamina_config_root(config);
    assert_ok(lamina_config_set(config, "a.b", "2"));
    assert_ok(lamina_config_set(config, "d.e.f", "{g: [3, 4]}"));
    assert_fails(lamina_config_set(config, "a.b.c", "5"), LAMINA_BAD_CONFIG, "a.b|not a mapping");
    assert_fails(lamina_config_set(config, "a", "[1"), LAMINA_BAD_CONFIG,
                 "<override>: a|not valid");
    assert_fails(lamina_config_set(config, "h..i", "1"), LAMINA_BAD_CONFIG, "empty");
    assert_near(number_at(root, "a.b"), 2, 0);
    assert_near(number_at(root, "c.b"), 1, 0);
    assert_near(numbers_at(root, "d.e.f.g")[1], 4, 0);
    assert_null(lamina_entry_find(root, "h"));
    assert_fails(lamina_entry_reject(lamina_entry_find(root, "d.e.f.g"), "no"), LAMINA_BAD_CONFIG,
                 "<override>: d.e.f.g: no");
    lamina_config_destroy(&config);
}

TEST(oversized_documents_are_refused) {
    const char *laughs = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
    for (int i = 0; i < 12; i++)
        laughs = text("%sa%d: &a%d [*a%d, *a%d, *a%d, *a%d]\n", laughs, i + 1, i + 1, i, i, i, i);
    lamina_config *config = NULL;
    assert_fails(lamina_config_parse(laughs, &config), LAMINA_BAD_CONFIG, "more than 500000");
    assert_fails(lamina_config_parse(memset(keep(100001, 1), '[', 100000), &config),
                 LAMINA_BAD_CONFIG, "nested");
    assert_fails(lamina_config_read("/dev/zero", &config), LAMINA_BAD_CONFIG, "larger than 16 MiB");
}

TEST_MAIN(true, T(mistakes_are_named_with_file_line_and_key), T(defaults_are_filled_in),
          T(anchors_and_merge_keys_are_expanded), T(encodings_do_not_matter),
          T(overrides_replace_add_or_change_nothing), T(oversized_documents_are_refused))
