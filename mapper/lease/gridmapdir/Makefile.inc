libmapper_la_SOURCES += \
	mapper/lease/gridmapdir/claim.c \
	mapper/lease/gridmapdir/find.c \
	mapper/lease/gridmapdir/folder.c \
	mapper/lease/gridmapdir/folder.h \
	mapper/lease/gridmapdir/gridmapdir.c \
	mapper/lease/gridmapdir/history.c \
	mapper/lease/gridmapdir/history.h \
	mapper/lease/gridmapdir/occupancy.c \
	mapper/lease/gridmapdir/occupancy.h \
	mapper/lease/gridmapdir/orphans.c \
	mapper/lease/gridmapdir/orphans.h \
	mapper/lease/gridmapdir/queue.c \
	mapper/lease/gridmapdir/queue.h \
	mapper/lease/gridmapdir/spans.c \
	mapper/lease/gridmapdir/spans.h \
	mapper/lease/gridmapdir/subfolder.c \
	mapper/lease/gridmapdir/subfolder.h \
	mapper/lease/gridmapdir/transfer.c
