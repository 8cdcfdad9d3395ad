libmapper_la_SOURCES += \
	mapper/account/admission.c \
	mapper/account/admission.h \
	mapper/account/clash.c \
	mapper/account/clash.h \
	mapper/account/delegated.c \
	mapper/account/delegated.h \
	mapper/account/holder.c \
	mapper/account/holder.h \
	mapper/account/leftovers.c \
	mapper/account/leftovers.h \
	mapper/account/no_proxy.c \
	mapper/account/no_proxy.h \
	mapper/account/state.c \
	mapper/account/state.h \
	mapper/account/walk.c \
	mapper/account/walk.h

# What only an admin's verbs do stays out of a login's process.
voms_map_SOURCES += \
	mapper/account/aside.c \
	mapper/account/aside.h \
	mapper/account/clash_survey.c \
	mapper/account/clash_survey.h \
	mapper/account/handover.c \
	mapper/account/handover.h \
	mapper/account/home.c \
	mapper/account/home.h \
	mapper/account/hook.c \
	mapper/account/hook.h \
	mapper/account/move.c \
	mapper/account/move.h \
	mapper/account/owners.c \
	mapper/account/owners.h \
	mapper/account/release.c \
	mapper/account/release.h \
	mapper/account/watchdog.c \
	mapper/account/watchdog.h
