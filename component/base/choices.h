/* The choices that the column library shares with the configuration. Each lists its values in the
 * order of config/keys.c. */
#ifndef LM_BASE_CHOICES_H
#define LM_BASE_CHOICES_H

enum { LM_MONOTONE, LM_CONSISTENT, LM_COMPACT, LM_LUMPED, LM_HIGH_ORDER };
enum { LM_WIDEST, LM_AVX512, LM_AVX2, LM_PORTABLE };

typedef enum {
    LM_WALL_FLUX,
    LM_WALL_VALUE,
    LM_WALL_ROBIN,
    LM_WALL_SLIP,
    LM_WALL_LAYER_VALUE
} lm_wall_kind;
enum { LM_BOTTOM, LM_SURFACE, LM_WALL_COUNT };
enum { LM_MAX_COMPONENTS = 2 };

#endif
