/* The commands that every drive has. */
#include "core.h"

enum {
    DESC = 0x01,
    LUN_ENTRY_SIZE = 8,
    SELECT_WELL_KNOWN = 1,
    SELECT_ALL = 2,
};

/* The table's flags have done all the work. */
static bool test_unit_ready(struct sim_task *task)
{
    (void)task;
    return true;
}

static bool request_sense(struct sim_task *task)
{
    struct sim_unit *unit = task->unit;
    const bool descriptor = (task->cdb[1] & DESC) || unit->descriptor_sense;
    struct sim_sense sense = {.code = unit->not_ready ? unit->not_ready : unit->corrupt};
    uint8_t data[SENSE_MAX];

    if ((task->cdb[1] & DESC) && unit->model->version < SIM_VERSION_SPC3)
        return sim_bad_cdb(task, 1, 0);
    if (unit->attention) {
        sense.code = unit->attention;
        unit->attention = 0;
    } else if (unit->deferred) {
        sense = (struct sim_sense){.code = unit->deferred, .deferred = true};
        unit->deferred = 0;
    } else if (unit->operation.running) {
        return sim_data_in(task, data, sim_encode_busy(unit, true, descriptor, data), task->cdb[4]);
    }
    return sim_data_in(task, data, sim_encode_sense(&sense, descriptor, data), task->cdb[4]);
}

static bool report_luns(struct sim_task *task)
{
    uint8_t data[2 * LUN_ENTRY_SIZE] = {0};
    const uint32_t length = task->cdb[2] == SELECT_WELL_KNOWN ? 0 : LUN_ENTRY_SIZE;

    if (task->cdb[2] > SELECT_ALL)
        return sim_bad_cdb(task, 2, SIM_WHOLE_BYTE);
    sg_put_unaligned_be32(length, data);
    return sim_data_in(task, data, LUN_ENTRY_SIZE + length, sg_get_unaligned_be32(task->cdb + 6));
}

const struct sim_command sim_core_commands[] = {
    {{OP_TEST_UNIT_READY}, 6, SIM_NEEDS_READY | SIM_NEEDS_FORMAT, test_unit_ready},
    {{0x03, DESC, 0, 0, 0xff}, 6, SIM_ALWAYS, request_sense},
    {{0x12, 0x01, 0xff, 0xff, 0xff}, 6, SIM_ALWAYS, sim_inquiry},
    {{0xa0, 0, 0xff, 0, 0, 0, 0xff, 0xff, 0xff, 0xff}, 12, SIM_ALWAYS, report_luns},
    {{OP_MAINTENANCE_IN, 0x0c, 0x87, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff},
     12,
     SIM_SERVICE_ACTION,
     sim_report_opcodes},
    {{0}, 0, 0, NULL},
};
