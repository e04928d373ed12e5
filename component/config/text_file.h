/* Reading a configuration file into memory. */
#ifndef LM_CONFIG_TEXT_FILE_H
#define LM_CONFIG_TEXT_FILE_H

#include "base/pool.h"

/* Gives UTF-8, or UTF-16 with its byte-order mark: what libyaml reads. */
lamina_status lm_text_file_read(lm_pool *pool, const char *path, char **text, size_t *length);

#endif
