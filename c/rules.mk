# The C library, for systems with ELF and GNU binutils. The Makefile at the top includes this.

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' c/Cargo.toml)
# It stays for as long as programs that were linked with it still run.
SONAME := libwordpack.so.0
SYSTEM_LIBRARIES := -pthread -ldl -lm
C_FILES := libwordpack.a libwordpack.so
C_SOURCES := c/Cargo.toml c/Cargo.lock $(wildcard c/src/*.rs) $(SOURCES)
# The tests take the quick build.
C_BUILD := $(CARGO_TARGET_DIR)/release
C_PREFIX := $(abspath $(CARGO_TARGET_DIR))/c-prefix
LIBDIR ?= $(PREFIX)/lib
LIB := $(DESTDIR)$(LIBDIR)
OBJCOPY ?= objcopy

.PHONY: build-c install-c uninstall-c test-c
.PRECIOUS: $(CARGO_TARGET_DIR)/%/libwpk.a $(CARGO_TARGET_DIR)/%/wordpack.o

build-c: $(C_FILES:%=$(C_BUILD)/%)

$(CARGO_TARGET_DIR)/%/libwpk.a: $(C_SOURCES)
	@cargo build --locked --manifest-path c/Cargo.toml --target-dir "$(CARGO_TARGET_DIR)" --profile $*
	@touch "$@"

# One object in which only the header's names are global, so that no other clashes with a host's own Rust or libsais.
$(CARGO_TARGET_DIR)/%/wordpack.o: $(CARGO_TARGET_DIR)/%/libwpk.a c/include/wordpack.h
	$(LD) -r --gc-sections --force-group-allocation -o "$@.whole" "$<" \
		$$(sed -n 's/^[a-z].*\(wpk_[a-z_]*\)(.*;$$/-u \1/p' c/include/wordpack.h)
	$(OBJCOPY) --wildcard --keep-global-symbol='wpk_*' --strip-debug --remove-section='.llvm*' "$@.whole" "$@"

$(CARGO_TARGET_DIR)/%/libwordpack.a: $(CARGO_TARGET_DIR)/%/wordpack.o
	$(AR) crsD "$@" "$<"

# Rust never gives back the keys of its thread-locals, so the library stays loaded after dlclose.
$(CARGO_TARGET_DIR)/%/libwordpack.so: $(CARGO_TARGET_DIR)/%/wordpack.o
	$(CC) -shared -Wl,-soname,$(SONAME),-z,defs,-z,relro,-z,now,-z,nodelete,--gc-sections $(LDFLAGS) -o "$@" "$<" $(SYSTEM_LIBRARIES)

install-c: build-c
	install -d "$(DESTDIR)$(PREFIX)/include" "$(LIB)/pkgconfig"
	install -m 644 c/include/wordpack.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 $(C_BUILD)/libwordpack.a "$(LIB)"
	install -m 755 $(C_BUILD)/libwordpack.so "$(LIB)/libwordpack.so.$(VERSION)"
	ln -sf libwordpack.so.$(VERSION) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libwordpack.so"
	sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(patsubst $(PREFIX)/%,$${prefix}/%,$(LIBDIR))|; s|@VERSION@|$(VERSION)|' \
		-e 's|@SYSTEM_LIBRARIES@|$(SYSTEM_LIBRARIES)|' c/wordpack.pc.in >"$(LIB)/pkgconfig/wordpack.pc"
	chmod 644 "$(LIB)/pkgconfig/wordpack.pc"
	@$(if $(DESTDIR),,echo "If $(LIBDIR) is one of the system's folders, run ldconfig as root so that programs find $(SONAME).")

uninstall-c:
	rm -f "$(DESTDIR)$(PREFIX)/include/wordpack.h" "$(LIB)/pkgconfig/wordpack.pc" \
		$(patsubst %,"$(LIB)/%",$(C_FILES) $(SONAME) libwordpack.so.$(VERSION))

test-c: STAGED = --no-print-directory DESTDIR="$(C_PREFIX)" PREFIX=/opt/wordpack LIBDIR=/opt/wordpack/lib64
test-c: checked-build
	rm -rf "$(C_PREFIX)"
	$(MAKE) $(STAGED) install-programs install-c C_BUILD="$(CARGO_TARGET_DIR)/quick" BIN="$(abspath $(CARGO_TARGET_DIR))/debug"
	$(CHECKED) c/tests/run.sh "$(C_PREFIX)" /opt/wordpack/lib64
	$(MAKE) $(STAGED) uninstall
	test -z "$$(find "$(C_PREFIX)" ! -type d)"
