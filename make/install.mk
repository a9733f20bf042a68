PREFIX ?= /usr/local

.PHONY: install package test-install slurm

install: all ## the tool, the library and the manual, and the app if it is built; PREFIX=FOLDER says where
	@cmake --install build --prefix '$(PREFIX)' >/dev/null
	@echo "Installed under $(DESTDIR)$(PREFIX)"

package: all app ## a Debian package, in build/
	$(NEED) dpkg-dev file
	@cd build && cpack >/dev/null && ls "$$PWD"/vitalkit_*.deb

test-install: package ## use the installed files, the package and the library from outside the checkout
	$(NEED) git pkgconf man-db
	@tests/packaging/from-outside

slurm: all ## run a cohort as a job array on a one-node Slurm, which this starts and stops
	$(NEED) slurmctld slurmd slurm-client munge parallel
	@tests/packaging/on-slurm
