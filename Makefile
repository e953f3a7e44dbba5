PREFIX ?= /usr/local
DESTDIR ?=
# Files that other programs wrote, and the corpus. They are not part of the project.
DATA ?= ../shared/data
# For bench: files or folders, a folder of folders of records, folders of other kinds, of archives and of
# sets of messages, and more options.
INPUTS ?= $(DATA)/corpus
RECORDS ?= $(DATA)/records
KINDS ?= $(DATA)/kinds
ARCHIVES ?= $(DATA)/archives
MESSAGES ?= $(DATA)/messages
BENCH_OPTIONS ?=
# For survey: a folder of files, and the levels. The default folder is filled from Debian's packages.
UNSEEN ?= $(CARGO_TARGET_DIR)/unseen
LEVELS ?= 1 3 6 7 9
FUZZ_SECONDS ?= 300
JOBS ?= 2
# For fuzz: a pattern that picks subjects.
SUBJECTS ?= .

CARGO_TARGET_DIR ?= target
BIN := $(abspath $(CARGO_TARGET_DIR))/release
# The tests' build, which is optimised and keeps its assertions.
CHECKED := PATH="$(abspath $(CARGO_TARGET_DIR))/debug:$$PATH"
VENV := $(abspath $(CARGO_TARGET_DIR))/venv
WHEELS := $(abspath $(CARGO_TARGET_DIR))/wheels
PROGRAMS := wordpack wpkcat wpkgrep proj1
SHARE := $(DESTDIR)$(PREFIX)/share
WHEEL_PROFILE := release
# Cargo locks the folder of a build, so checks that run side by side each have their own.
LINTED := --locked --target-dir "$(CARGO_TARGET_DIR)/lint"
SOURCES := Cargo.toml Cargo.lock $(shell find src -name '*.rs')
WITH_PROGRAMS := PATH="$(BIN):$$PATH"

.PHONY: all build checked-build test test-python wheel conformance recipes cross miri lint bench bench-python survey report fuzz huge
.PHONY: install install-programs uninstall

all: build

ifneq ($(shell uname -s),Darwin)
include c/rules.mk
all: build-c
install: install-c
uninstall: uninstall-c
endif

build: $(CARGO_TARGET_DIR)/release/wordpack

# A rule on files, so that `sudo make install` after `make` needs no cargo.
$(CARGO_TARGET_DIR)/release/wordpack: $(SOURCES)
	@cargo build --release --locked
	@touch "$@"

checked-build:
	cargo test --locked --no-run --quiet

test: checked-build
	cargo test --locked --no-fail-fast
	$(CHECKED) scripts/test-programs.sh

# The wheel is installed and tested outside the source, as a user has it.
wheel: $(VENV)
	cd python && CARGO_TARGET_DIR="$(abspath $(CARGO_TARGET_DIR))" "$(VENV)/bin/maturin" build --profile $(WHEEL_PROFILE) --locked --out "$(WHEELS)"
	"$(VENV)/bin/pip" install --quiet --force-reinstall --no-deps --no-index --find-links "$(WHEELS)" wordpack

test-python: WHEEL_PROFILE := quick
test-python: checked-build wheel
	cd "$(VENV)" && PYTHONDONTWRITEBYTECODE= PYTHONPYCACHEPREFIX="$(VENV)/bytecode" $(CHECKED) \
		bin/pytest --quiet -p no:cacheprovider --import-mode=importlib "$(CURDIR)/python/tests"

$(VENV): python/tests/requirements.txt
	python3 -m venv "$@"
	"$@/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement $<
	@touch "$@"

conformance: checked-build
	$(CHECKED) scripts/conformance.sh "$(DATA)"

recipes: checked-build
	$(CHECKED) scripts/logrotate.sh
	$(CHECKED) scripts/recipes.sh

cross: checked-build
	$(CHECKED) CARGO_TARGET_DIR="$(CARGO_TARGET_DIR)/cross" scripts/cross.sh

miri:
	cargo +nightly miri test --locked --no-default-features --lib -- machine::workspace machine::buffer

lint: $(VENV)
	cargo fmt --check
	cargo fmt --check --manifest-path tests/fuzz/.crate/Cargo.toml
	cargo fmt --check --manifest-path python/Cargo.toml
	cargo fmt --check --manifest-path c/Cargo.toml
	cargo clippy $(LINTED) --manifest-path python/Cargo.toml -- -D warnings
	cargo clippy $(LINTED) --manifest-path c/Cargo.toml -- -D warnings
	cargo clippy $(LINTED) --all-targets -- -D warnings
	cargo clippy $(LINTED) --all-targets --no-default-features -- -D warnings
	cargo clippy $(LINTED) --manifest-path tests/fuzz/.crate/Cargo.toml -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc $(LINTED) --no-deps --document-private-items
	shellcheck -x .ci/run scripts/*.sh scripts/odds/make.sh c/tests/run.sh scripts/completions/wordpack.bash
	ruff check
	ruff format --check
	mypy --strict scripts/bench
	mypy --strict scripts/survey
	cd python && mypy wordpack bench.py bench_short.py

bench: all
	@python3 scripts/bench "$(BIN)/wordpack" $(INPUTS) --records "$(RECORDS)" --kinds "$(KINDS)" \
		--archives "$(ARCHIVES)" --messages "$(MESSAGES)" --svg "$(CARGO_TARGET_DIR)/bench.svg" $(BENCH_OPTIONS)

bench-python: build wheel
	@$(WITH_PROGRAMS) "$(VENV)/bin/python" -P python/bench.py "$(RECORDS)"/tables/*.csv
	@"$(VENV)/bin/python" -P python/bench_short.py "$(MESSAGES)" "$(RECORDS)"/logs/*

$(CARGO_TARGET_DIR)/unseen:
	python3 scripts/survey/gather.py "$@.part" && mv "$@.part" "$@"

survey: $(UNSEEN)
	cargo build --release --locked --example survey --bin wordpack
	@python3 scripts/survey "$(BIN)" "$(UNSEEN)" $(LEVELS)

report: build
	@$(if $(FILES),,$(error name the files, as in: make report FILES="a.txt b.txt"))
	@"$(BIN)/wordpack" --compare --format markdown -- $(FILES)

fuzz: build
	$(WITH_PROGRAMS) scripts/fuzz.sh $(FUZZ_SECONDS) $(JOBS) '$(SUBJECTS)'

huge: build
	$(WITH_PROGRAMS) scripts/huge.sh

install: build
	@$(MAKE) --no-print-directory install-programs

install-programs:
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(SHARE)/man/man1" "$(SHARE)/bash-completion/completions" \
		"$(SHARE)/wordpack" "$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	install -m 755 $(PROGRAMS:%="$(BIN)/%") "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 $(PROGRAMS:%=docs/man/%.1) "$(SHARE)/man/man1"
	install -m 644 scripts/wordpack.magic "$(SHARE)/wordpack/magic"
	for program in wordpack proj1; do \
		install -m 644 scripts/completions/wordpack.bash "$(SHARE)/bash-completion/completions/$$program" && \
		install -m 644 scripts/completions/wordpack.fish "$(SHARE)/fish/vendor_completions.d/$$program.fish" || exit; \
	done
	install -m 644 scripts/completions/wordpack.zsh "$(SHARE)/zsh/site-functions/_wordpack"

uninstall:
	rm -f $(PROGRAMS:%="$(DESTDIR)$(PREFIX)/bin/%") $(PROGRAMS:%="$(SHARE)/man/man1/%.1") "$(SHARE)/zsh/site-functions/_wordpack"
	for program in wordpack proj1; do \
		rm -f "$(SHARE)/bash-completion/completions/$$program" "$(SHARE)/fish/vendor_completions.d/$$program.fish" || exit; \
	done
	rm -rf "$(SHARE)/wordpack"
