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
LIB := $(DESTDIR)$(PREFIX)/lib
OBJCOPY ?= objcopy

.PHONY: build-c install-c test-c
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

$(CARGO_TARGET_DIR)/%/libwordpack.so: $(CARGO_TARGET_DIR)/%/wordpack.o
	$(CC) -shared -Wl,-soname,$(SONAME),-z,defs,-z,relro,-z,now,--gc-sections $(LDFLAGS) -o "$@" "$<" $(SYSTEM_LIBRARIES)

install-c: build-c
	install -d "$(DESTDIR)$(PREFIX)/include" "$(LIB)/pkgconfig"
	install -m 644 c/include/wordpack.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 $(C_BUILD)/libwordpack.a "$(LIB)"
	install -m 755 $(C_BUILD)/libwordpack.so "$(LIB)/libwordpack.so.$(VERSION)"
	ln -sf libwordpack.so.$(VERSION) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libwordpack.so"
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|; s|@SYSTEM_LIBRARIES@|$(SYSTEM_LIBRARIES)|' c/wordpack.pc.in \
		>"$(LIB)/pkgconfig/wordpack.pc"
	chmod 644 "$(LIB)/pkgconfig/wordpack.pc"

test-c: checked-build
	rm -rf "$(C_PREFIX)"
	$(MAKE) --no-print-directory install-c C_BUILD="$(CARGO_TARGET_DIR)/quick" DESTDIR="$(C_PREFIX)" PREFIX=/opt/wordpack
	$(CHECKED) c/tests/run.sh "$(C_PREFIX)" /opt/wordpack
