completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = packaging/completion/voms-map

dist_systemd_DATA = \
	packaging/voms-map-enforce.timer \
	packaging/voms-map-lint.timer \
	packaging/voms-map-metrics.timer
systemd_DATA = $(dist_systemd_DATA:.timer=.service)
CLEANFILES += $(systemd_DATA)
EXTRA_DIST += $(dist_systemd_DATA:.timer=.service.in)
SUFFIXES = .service.in .service
$(systemd_DATA): Makefile
.service.in.service:
	$(AM_V_GEN)$(MKDIR_P) packaging && $(SED) 's|[@]bindir@|$(bindir)|' $< >$@

# Both modules are only ever loaded by name, so nothing needs the files for linking against them.
install-data-hook:
	rm -f '$(DESTDIR)$(pamdir)/pam_voms.la'
install-exec-hook:
	rm -f '$(DESTDIR)$(libdir)/libnss_voms.la' '$(DESTDIR)$(libdir)/libnss_voms.so'
uninstall-hook:
	rm -f '$(DESTDIR)$(pamdir)/pam_voms.so' '$(DESTDIR)$(libdir)'/libnss_voms.so.2*

EXTRA_DIST += \
	debian/changelog \
	debian/control \
	debian/copyright \
	debian/libnss-voms.install \
	debian/libnss-voms.lintian-overrides \
	debian/libpam-voms.install \
	debian/libpam-voms.prerm \
	debian/rules \
	debian/source/format \
	debian/source/options \
	debian/voms-map.install \
	debian/voms-map.postinst \
	debian/voms-map.postrm \
	debian/voms-ssh.docs \
	debian/voms-ssh.install \
	packaging/pam_voms.spec \
	packaging/selinux/pam_voms.fc \
	packaging/selinux/pam_voms.te \
	tests/selinux/build \
	tests/selinux/guest.sh \
	tests/selinux/try

# The pages link to each other and to the samples, so they keep their places.
nobase_dist_doc_DATA = README.md \
	docs/arc.md \
	docs/architecture.md \
	docs/audit.md \
	docs/conformance.md \
	docs/day-to-day.md \
	docs/gridftp.md \
	docs/gsisshd.md \
	docs/incident.md \
	docs/install.md \
	docs/leases.md \
	docs/many-nodes.md \
	docs/migrating-from-lcmaps.md \
	docs/monitoring.md \
	docs/nfs.md \
	docs/performance.md \
	docs/security.md \
	docs/selinux.md \
	docs/sshd.md \
	docs/troubleshooting.md \
	etc/arc.conf \
	etc/ban-mapfile \
	etc/ban-voms-mapfile \
	etc/grid-mapfile \
	etc/gridftp/gridftp.conf \
	etc/groupmapfile \
	etc/gsi-authz.conf \
	etc/gsisshd/pam \
	etc/gsisshd/sshd_config \
	etc/pam.d/voms-env \
	etc/pam_voms.conf \
	etc/pam_voms.pools \
	etc/release-hook \
	etc/sshd/chained-keys \
	etc/sshd/pam \
	etc/sshd/sshd_config \
	etc/voms-mapfile \
	etc/vomsdir/atlas/voms.example.org.lsc
