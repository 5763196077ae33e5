/* Simulated drives. They parse bytes by their own reading of the manuals, never through wire/. */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include <json.h>

#include "base/device.h"

#define SIM_PREFIX "sim:"

/* Makes the drive that `spec` ("sim:NAME[,KEY=VALUE...]") describes. `ordinal` makes its serial
 * and identifiers unique. NULL, with STATUS_SYNTAX, for an unknown name, key or value. */
struct device *sim_create(const char *spec, unsigned ordinal, struct problem *problem);

/* The true state of a drive from sim_create(), as its log shows it. Free with json_object_put(). */
json_object *sim_state(struct device *device);

#endif
