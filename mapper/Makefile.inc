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
	mapper/base/statement.c \
	mapper/base/statement.h \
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
	mapper/credential/auth_context.c \
	mapper/credential/auth_context.h \
	mapper/credential/auth_context_xml.c \
	mapper/credential/chain.c \
	mapper/credential/chain.h \
	mapper/credential/dn.c \
	mapper/credential/dn.h \
	mapper/credential/dn_loose.c \
	mapper/credential/dn_loose.h \
	mapper/credential/fqan.c \
	mapper/credential/fqan.h \
	mapper/credential/ossl.c \
	mapper/credential/ossl.h \
	mapper/credential/ssh_cert.c \
	mapper/credential/ssh_cert.h \
	mapper/credential/ssh_key.c \
	mapper/credential/ssh_key.h \
	mapper/credential/wire.c \
	mapper/credential/wire.h
libcredential_la_LIBADD = $(CRYPTO_LIBS) $(EXPAT_LIBS)

pools_sources = \
	mapper/nss/pools.c \
	mapper/nss/pools.h \
	mapper/nss/pools_parse.c

libmapper_la_SOURCES = $(pools_sources) \
	mapper/audit.c \
	mapper/audit.h \
	mapper/config/config.c \
	mapper/config/config.h \
	mapper/config/keys.c \
	mapper/config/keys.h \
	mapper/config/text.c \
	mapper/config/text.h \
	mapper/lease/backoff.c \
	mapper/lease/backoff.h \
	mapper/lease/gridmapdir/claim.c \
	mapper/lease/gridmapdir/find.c \
	mapper/lease/gridmapdir/folder.c \
	mapper/lease/gridmapdir/folder.h \
	mapper/lease/gridmapdir/gridmapdir.c \
	mapper/lease/gridmapdir/transfer.c \
	mapper/account/hook.c \
	mapper/account/hook.h \
	mapper/lease/lease.c \
	mapper/lease/lease.h \
	mapper/lease/merge.c \
	mapper/lease/merge.h \
	mapper/lease/mount.c \
	mapper/lease/mount.h \
	mapper/lease/name.c \
	mapper/lease/name.h \
	mapper/lease/postgresql/admin.c \
	mapper/lease/postgresql/claim.c \
	mapper/lease/postgresql/connect.c \
	mapper/lease/postgresql/database.c \
	mapper/lease/postgresql/database.h \
	mapper/lease/postgresql/history.c \
	mapper/lease/postgresql/libpq.c \
	mapper/lease/postgresql/libpq.h \
	mapper/lease/postgresql/schema.c \
	mapper/lease/postgresql/session.c \
	mapper/lease/postgresql/session.h \
	mapper/lease/postgresql/transfer.c \
	mapper/lease/postgresql/uri.c \
	mapper/lease/postgresql/uri.h \
	mapper/lease/store.c \
	mapper/lease/store.h \
	mapper/account/traces.c \
	mapper/account/traces.h \
	mapper/mapper.c \
	mapper/mapper.h \
	mapper/account/no_proxy.c \
	mapper/account/no_proxy.h \
	mapper/account/release.c \
	mapper/account/release.h \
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
	mapper/trust/auth_policy.c \
	mapper/trust/auth_policy.h \
	mapper/trust/ca.c \
	mapper/trust/ca.h \
	mapper/trust/ca_info.c \
	mapper/trust/ca_info.h \
	mapper/trust/crl.c \
	mapper/trust/crl.h \
	mapper/trust/crl_file.c \
	mapper/trust/crl_file.h \
	mapper/trust/lsc.c \
	mapper/trust/lsc.h \
	mapper/trust/namespaces/bre.c \
	mapper/trust/namespaces/bre.h \
	mapper/trust/namespaces/namespaces.c \
	mapper/trust/namespaces/namespaces.h \
	mapper/trust/namespaces/namespaces_file.c \
	mapper/trust/namespaces/rules.c \
	mapper/trust/namespaces/rules.h \
	mapper/trust/namespaces/signing_policy.c \
	mapper/trust/path.c \
	mapper/trust/path.h \
	mapper/trust/policy.h \
	mapper/trust/profile/extensions.c \
	mapper/trust/profile/forgery.c \
	mapper/trust/profile/names.c \
	mapper/trust/profile/profile.c \
	mapper/trust/profile/profile.h \
	mapper/trust/profile/rules.c \
	mapper/trust/profile/rules.h \
	mapper/trust/signer.c \
	mapper/trust/signer.h \
	mapper/trust/strength.c \
	mapper/trust/strength.h \
	mapper/trust/verify.c \
	mapper/trust/verify.h \
	mapper/trust/vo_ca_ap.c \
	mapper/trust/vo_ca_ap.h
libmapper_la_LIBADD = libcredential.la $(CONFUSE_LIBS)

lcmaps_db_sources = \
	mapper/cli/lcmaps/db.c \
	mapper/cli/lcmaps/db.h \
	mapper/cli/lcmaps/plugin.c \
	mapper/cli/lcmaps/plugin.h \
	mapper/cli/lcmaps/token.c \
	mapper/cli/lcmaps/token.h \
	mapper/cli/lcmaps/translate.c \
	mapper/cli/lcmaps/translate.h

bin_PROGRAMS += voms-map
voms_map_SOURCES = $(lcmaps_db_sources) \
	mapper/cli/admin.c \
	mapper/cli/admin.h \
	mapper/cli/check.c \
	mapper/cli/cli.c \
	mapper/cli/cli.h \
	mapper/cli/decide.c \
	mapper/cli/decide.h \
	mapper/cli/describe.c \
	mapper/cli/describe.h \
	mapper/cli/expire.c \
	mapper/cli/import_lcmaps.c \
	mapper/cli/info.c \
	mapper/cli/init.c \
	mapper/cli/json.c \
	mapper/cli/json.h \
	mapper/cli/leases.c \
	mapper/cli/lint.c \
	mapper/cli/lint/assurance.c \
	mapper/cli/lint/cas.c \
	mapper/cli/lint/daemons.c \
	mapper/cli/lint/daemons.h \
	mapper/cli/lint/keys_user.c \
	mapper/cli/lint/leases.c \
	mapper/cli/lint/lint.h \
	mapper/cli/lint/nss_pools.c \
	mapper/cli/lint/pam.c \
	mapper/cli/lint/pam_stack.c \
	mapper/cli/lint/pam_stack.h \
	mapper/cli/lint/permissions.c \
	mapper/cli/lint/report.c \
	mapper/cli/lint/rules.c \
	mapper/cli/lint/shadow.c \
	mapper/cli/lint/shadow.h \
	mapper/cli/lint/sshd_config.c \
	mapper/cli/lint/sshd_config.h \
	mapper/cli/lint/voms_dir.c \
	mapper/cli/lint_cert.c \
	mapper/cli/main.c \
	mapper/cli/map.c \
	mapper/cli/migrate.c \
	mapper/cli/release.c \
	mapper/cli/ssh_keys.c \
	mapper/cli/who.c
voms_map_LDADD = libmapper.la

lib_LTLIBRARIES = libnss_voms.la
libnss_voms_la_SOURCES = $(pools_sources) \
	mapper/nss/group.c \
	mapper/nss/module.c \
	mapper/nss/module.h \
	mapper/nss/passwd.c
libnss_voms_la_LDFLAGS = $(AM_LDFLAGS) -version-info 2 -export-symbols-regex '^_nss_voms_'
