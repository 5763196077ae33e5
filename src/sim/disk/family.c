/* Simulated disks. */
#include "../model.h"

enum {
    BLOCKS = 1125000000,
    BLOCK_SIZE = 520,
};

static bool read_capacity_10(struct sim_task *task)
{
    uint8_t data[8];

    sg_put_unaligned_be32(BLOCKS - 1, data);
    sg_put_unaligned_be32(BLOCK_SIZE, data + 4);
    return sim_data_in(task, data, sizeof data, sizeof data);
}

const struct sim_family sim_disk_family = {
    .models =
        (const struct sim_model[]){{"sas-520", "SCSIFMT", "SAS-520", "0001", .version = 6}, {0}},
    .commands = (const struct sim_command[]){{{0x25}, 10, SIM_NEEDS_READY, read_capacity_10},
                                             {{0}, 0, 0, NULL}},
    .starts = ~0U,
};
