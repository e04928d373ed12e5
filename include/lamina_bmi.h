/* Lamina as a model of the CSDMS Basic Model Interface, version 2.1. See docs/bmi.md. */
#ifndef LAMINA_BMI_H
#define LAMINA_BMI_H

#ifdef __cplusplus
extern "C" {
#endif

/* The standard fixes this layout. A coupler that has its own bmi.h includes that first; later
 * it is skipped. Releases of that header differ in whether BMI_SUCCESS is a macro. */
#if !defined(BMI_H) && !defined(BMI_SUCCESS)
#define BMI_H
#define BMI_SUCCESS 0
#define BMI_FAILURE 1
#define BMI_MAX_UNITS_NAME 2048
#define BMI_MAX_TYPE_NAME 2048
#define BMI_MAX_COMPONENT_NAME 2048
#define BMI_MAX_VAR_NAME 2048

typedef struct Bmi Bmi;
typedef int lamina_bmi_integer(Bmi *, int *);
typedef int lamina_bmi_time(Bmi *, double *);
typedef int lamina_bmi_variable_integer(Bmi *, const char *, int *);
typedef int lamina_bmi_variable_text(Bmi *, const char *, char *);
typedef int lamina_bmi_grid_integers(Bmi *, int, int *);
typedef int lamina_bmi_grid_reals(Bmi *, int, double *);

struct Bmi {
    void *data;
    int (*initialize)(Bmi *, const char *);
    int (*update)(Bmi *);
    int (*update_until)(Bmi *, double);
    int (*finalize)(Bmi *);
    int (*get_component_name)(Bmi *, char *);
    lamina_bmi_integer *get_input_item_count, *get_output_item_count;
    int (*get_input_var_names)(Bmi *, char **);
    int (*get_output_var_names)(Bmi *, char **);
    lamina_bmi_variable_integer *get_var_grid;
    lamina_bmi_variable_text *get_var_type, *get_var_units;
    lamina_bmi_variable_integer *get_var_itemsize, *get_var_nbytes;
    lamina_bmi_variable_text *get_var_location;
    lamina_bmi_time *get_current_time, *get_start_time, *get_end_time;
    int (*get_time_units)(Bmi *, char *);
    lamina_bmi_time *get_time_step;
    int (*get_value)(Bmi *, const char *, void *);
    int (*get_value_ptr)(Bmi *, const char *, void **);
    int (*get_value_at_indices)(Bmi *, const char *, void *, int *, int);
    int (*set_value)(Bmi *, const char *, void *);
    int (*set_value_at_indices)(Bmi *, const char *, int *, int, void *);
    lamina_bmi_grid_integers *get_grid_rank, *get_grid_size;
    int (*get_grid_type)(Bmi *, int, char *);
    lamina_bmi_grid_integers *get_grid_shape;
    lamina_bmi_grid_reals *get_grid_spacing, *get_grid_origin, *get_grid_x, *get_grid_y,
        *get_grid_z;
    lamina_bmi_grid_integers *get_grid_node_count, *get_grid_edge_count, *get_grid_face_count,
        *get_grid_edge_nodes, *get_grid_face_edges, *get_grid_face_nodes, *get_grid_nodes_per_face;
};
#endif

/* Fills in the functions and returns `table`. After one fails, lamina_error_message has the cause.
 */
Bmi *register_bmi_lamina(Bmi *table);

/* BMI 2.1's get_bmi_version, for which the standard's C structure has no member. */
int lamina_get_bmi_version(Bmi *table, char *version);

/* The warnings of `initialize` about the case's files, counted from 0; NULL after the last. Each
 * lasts until `finalize`. */
const char *lamina_get_bmi_warning(Bmi *table, int index);

#ifdef __cplusplus
}
#endif

#endif
