# Builds the C library straight into $(DESTDIR)$(PREFIX).
PREFIX ?= /usr/local
GO ?= go
# The tag keeps package testing out of the library.
build := CGO_ENABLED=1 $(GO) build -tags mmelcs_library

root := $(abspath $(DESTDIR)$(PREFIX))
soname := libmmelcs.so.1

.PHONY: help install install-shared install-static install-header

help:
	@echo 'usage: make install | install-shared | install-static [PREFIX=/usr/local] [DESTDIR=]'

install: install-shared install-static

install-shared: install-header
	$(build) -buildmode=c-shared -o "$(root)/lib/$(soname)" \
		-ldflags='-extldflags "-Wl,-z,now -Wl,-soname,$(soname) -Wl,--version-script=$(CURDIR)/exports.map"' .
	ln -sf $(soname) "$(root)/lib/libmmelcs.so"

install-static: install-header
	$(build) -buildmode=c-archive -o "$(root)/lib/libmmelcs.a" .

install-header:
	install -D -m 644 mmelcs.h "$(root)/include/mmelcs.h"
	install -D -m 644 mmelcs.pc "$(root)/lib/pkgconfig/mmelcs.pc"
	install -D -m 644 -t "$(root)/lib/cmake/mmelcs" mmelcs-config.cmake mmelcs-config-version.cmake
