# bash completion for wordpack and proj1

_wordpack() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words prefix=
    # The shell cuts --stages=lzw into three words.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $previous in
    -s | --stages)
        words='text words lz78 lz78-tags lz78-bits lzw huffman mtf z'
        prefix=${current%"${current##*,}"}
        ;;
    --format) words='text markdown csv dot' ;;
    -b | --bits) words='10 11 12 13 14 15 16' ;;
    -T | --threads | --flush-timeout | --block-size | --memory | --max-output | --offset | --length | --index-bits | --maxdict) words= ;;
    *)
        if [[ $current != -* ]]; then
            compopt -o default
            return
        fi
        words='-z --compress -d --decompress -t --test -l --list -c --stdout -o --output -k --keep --rm -f --force
            -r --recursive --fast --best -n --no-name --offset --length --salvage --long --patch-from --rsyncable
            -D --dictionary --train --maxdict
            -s --stages -T --threads --block-size --memory --max-output -b --bits --codes --index-bits
            --flush-timeout --stats --explain --compare --format -q --quiet -v --verbose -h --help -V --version'
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$words" -- "${current#"$prefix"}")
}

complete -F _wordpack wordpack
complete -W '-z --compress -d --decompress -h --help -V --version' proj1
