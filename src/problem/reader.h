/* From the text of a problem file, its overrides and its callbacks to settings. Syntax only. */
#ifndef DYNBC_PROBLEM_READER_H
#define DYNBC_PROBLEM_READER_H

#include "problem/settings.h"

Status read_file_settings(Settings *settings, const char *bytes, size_t count);

/* Adds the input's overrides, then its callbacks, after the settings that are there. */
Status read_overrides(Settings *settings, const dynbc_input *input);

#endif
