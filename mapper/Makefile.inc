# libcredential is all that the client needs; libmapper is the whole decision.
noinst_LTLIBRARIES += libcredential.la libmapper.la

libcredential_la_SOURCES = \
	mapper/base/accounts.c \
	mapper/base/accounts.h \
	mapper/base/clock.c \
	mapper/base/clock.h \
	mapper/base/index.c \
	mapper/base/index.h \
	mapper/base/reason.c \
	mapper/base/reason.h \
	mapper/base/sitefile.c \
	mapper/base/sitefile.h \
	mapper/base/task.c \
	mapper/base/task.h \
	mapper/base/text.c \
	mapper/base/text.h \
	mapper/base/wildcard.c \
	mapper/base/wildcard.h \
	mapper/credential/ac.c \
	mapper/credential/ac.h \
	mapper/credential/ac_asn1.c \
	mapper/credential/ac_asn1.h \
	mapper/credential/auth_context.h \
	mapper/credential/chain.c \
	mapper/credential/chain.h \
	mapper/credential/dn.c \
	mapper/credential/dn.h \
	mapper/credential/fqan.c \
	mapper/credential/fqan.h \
	mapper/credential/ossl.c \
	mapper/credential/ossl.h
libcredential_la_LIBADD = $(CRYPTO_LIBS) $(EXPAT_LIBS)

libmapper_la_SOURCES = \
	mapper/audit.c \
	mapper/audit.h \
	mapper/config.c \
	mapper/config.h \
	mapper/config_keys.c \
	mapper/config_keys.h \
	mapper/config_text.c \
	mapper/config_text.h \
	mapper/mapper.c \
	mapper/mapper.h \
	mapper/no_proxy.c \
	mapper/no_proxy.h \
	mapper/lease/backoff.c \
	mapper/lease/backoff.h \
	mapper/lease/gridmapdir/claim.c \
	mapper/lease/gridmapdir/find.c \
	mapper/lease/gridmapdir/folder.c \
	mapper/lease/gridmapdir/folder.h \
	mapper/lease/gridmapdir/gridmapdir.c \
	mapper/lease/lease.c \
	mapper/lease/lease.h \
	mapper/lease/name.c \
	mapper/lease/name.h \
	mapper/lease/store.c \
	mapper/lease/store.h \
	mapper/rules/bans.c \
	mapper/rules/candidates.c \
	mapper/rules/candidates.h \
	mapper/rules/groups.c \
	mapper/rules/groups.h \
	mapper/rules/mapfile.c \
	mapper/rules/mapfile.h \
	mapper/rules/match.c \
	mapper/rules/match.h \
	mapper/rules/rules.c \
	mapper/rules/rules.h \
	mapper/trust/attributes.c \
	mapper/trust/attributes.h \
	mapper/trust/auth_policy.h \
	mapper/trust/ca.c \
	mapper/trust/ca.h \
	mapper/trust/crl.c \
	mapper/trust/crl.h \
	mapper/trust/crl_file.c \
	mapper/trust/crl_file.h \
	mapper/trust/lsc.c \
	mapper/trust/lsc.h \
	mapper/trust/namespaces.h \
	mapper/trust/path.c \
	mapper/trust/path.h \
	mapper/trust/policy.h \
	mapper/trust/profile.h \
	mapper/trust/signer.c \
	mapper/trust/signer.h \
	mapper/trust/strength.c \
	mapper/trust/strength.h \
	mapper/trust/verify.c \
	mapper/trust/verify.h \
	mapper/trust/vo_ca_ap.h
libmapper_la_LIBADD = libcredential.la $(CONFUSE_LIBS)

bin_PROGRAMS += voms-map
voms_map_SOURCES = \
	mapper/cli/check.c \
	mapper/cli/cli.c \
	mapper/cli/cli.h \
	mapper/cli/decide.c \
	mapper/cli/decide.h \
	mapper/cli/json.c \
	mapper/cli/json.h \
	mapper/cli/main.c \
	mapper/cli/map.c
voms_map_LDADD = libmapper.la
