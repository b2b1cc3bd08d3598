/* The profiles that a scenario names. */
#ifndef CORE_IO_SCENARIO_PROFILES_H
#define CORE_IO_SCENARIO_PROFILES_H

#include "core/io/scenario/reader.h"
#include "core/model/profile_name.h"

/* The largest `start` that is read. The rules have the real bounds. */
enum { READER_MAX_START = 9999 };

/* Checks only that it has the form of a profile's name. */
bool reader_profile_name(ScenarioReader *reader, const Value *value, ProfileName *name);
/* The name that one of these models gives the profile, which may be known by an older one; or else
 * `name` itself, if any model at all has it. NULL after a fault. */
const char *reader_resolve_profile(ScenarioReader *reader, const char *name, ModelSet models,
                                   int line);
/* Whether a model in the registry or in the catalog has it. */
bool reader_knows_profile(const ScenarioReader *reader, const char *name);
/* Adds "did you mean ...?", with the profiles that these models have. */
void reader_advise_profile(const ScenarioReader *reader, const char *name, ModelSet models,
                           Text *out);

#endif
