AM_CPPFLAGS = -I$(top_srcdir)/include -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 \
	$(UDEV_CFLAGS) $(JSON_CFLAGS) $(BLKID_CFLAGS) $(MOUNT_CFLAGS) $(SMARTCOLS_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wconversion -Wshadow -Wformat=2 \
	-Wstrict-prototypes -Wmissing-prototypes $(WERROR)
ARFLAGS = cr
LDADD = libscsifmt.a -lsgutils2 \
	$(UDEV_LIBS) $(JSON_LIBS) $(BLKID_LIBS) $(MOUNT_LIBS) $(SMARTCOLS_LIBS)

# Everything but main() is in one archive, so that tests link the code that ships.
noinst_LIBRARIES = libscsifmt.a
libscsifmt_a_SOURCES =
check_PROGRAMS =
EXTRA_PROGRAMS =
TESTS =
EXTRA_DIST = scripts

include src/base/Makemodule.am
include src/wire/Makemodule.am
include src/media/Makemodule.am
include src/job/Makemodule.am
include src/host/Makemodule.am
include src/report/Makemodule.am
include src/cli/Makemodule.am
include src/input/Makemodule.am
include src/sim/Makemodule.am
include tests/Makemodule.am
