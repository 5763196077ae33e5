/* SG_IO through libsgutils2's pass-through. Its command wrappers are not used: in 1.46 they report
 * a transport error as success. */
#include <errno.h>

#include "linux.h"
#include "wire/scsi.h"

enum {
    HOST_TIMED_OUT = 0x03
}; /* DID_TIME_OUT */

bool sgio_bind(struct linux_device *device)
{
    /* The first binding fills in libsgutils2's globals, without a lock of its own. */
    static pthread_mutex_t first_lock = PTHREAD_MUTEX_INITIALIZER;
    static atomic_bool primed;
    const bool guarded = !primed;

    if (guarded)
        pthread_mutex_lock(&first_lock);
    device->pass_through = must_have(construct_scsi_pt_obj_with_fd(device->fd, 0));
    if (guarded) {
        primed = primed || device->device.site.sg_node;
        pthread_mutex_unlock(&first_lock);
    }
    return get_scsi_pt_os_err(device->pass_through) == 0;
}

static enum delivery delivery_of_errno(int error)
{
    switch (error) {
    case ENODEV:
    case ENXIO:
        return DEVICE_GONE;
    case EPERM:
    case EACCES:
    case EINVAL:
    case ENOMEM:
    case ENOTTY:
    case EMSGSIZE:
        return NOT_SENT;
    default:
        return TRANSPORT_ERROR;
    }
}

static void read_result(const struct sg_pt_base *pass_through, const struct command *command,
                        struct reply *reply)
{
    const int sense_length = get_scsi_pt_sense_len(pass_through);
    const int residue = get_scsi_pt_resid(pass_through);

    reply->status = (uint8_t)get_scsi_pt_status_response(pass_through);
    reply->sense_length = sense_length > 0 ? (size_t)sense_length : 0;
    reply->received = command->in_length - MIN(command->in_length, (size_t)MAX(residue, 0));
    if (reply->status == SCSI_GOOD && reply->sense_length > 0)
        reply->status = SCSI_CHECK_CONDITION;

    /* Kernels before 6.1 add a host status to some answers that did come from the drive. */
    if (reply->sense_length > 0 || reply->status == SCSI_RESERVATION_CONFLICT ||
        get_scsi_pt_result_category(pass_through) != SCSI_PT_RESULT_TRANSPORT_ERR)
        return;
    reply->delivery =
        get_scsi_pt_transport_err(pass_through) == HOST_TIMED_OUT ? TIMED_OUT : TRANSPORT_ERROR;
}

void sgio_send(struct device *device, const struct command *command, struct reply *reply)
{
    struct sg_pt_base *pass_through = ((struct linux_device *)device)->pass_through;

    clear_scsi_pt_obj(pass_through);
    set_scsi_pt_cdb(pass_through, command->cdb, (int)command->cdb_length);
    set_scsi_pt_sense(pass_through, reply->sense, sizeof reply->sense);
    if (command->out_length > 0)
        set_scsi_pt_data_out(pass_through, command->out, (int)command->out_length);
    if (command->in_length > 0)
        set_scsi_pt_data_in(pass_through, command->in, (int)command->in_length);

    const int result = do_scsi_pt(pass_through, -1, (int)command->timeout_seconds, 0);
    if (result == SCSI_PT_DO_START_OK) {
        read_result(pass_through, command, reply);
        return;
    }
    reply->os_error = result < 0 ? -result : EINVAL;
    reply->delivery = result == SCSI_PT_DO_TIMEOUT ? TIMED_OUT : delivery_of_errno(reply->os_error);
}
