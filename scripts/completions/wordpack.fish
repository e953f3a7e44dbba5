# fish completion for wordpack and proj1

function __wordpack_stages
    string split ' ' 'text words lz78 lz78-tags lz78-bits lzw huffman mtf z'
end

complete -c proj1 -f
for program in wordpack proj1
    complete -c $program -s z -l compress -d 'Compress'
    complete -c $program -s d -l decompress -d 'Decompress'
    complete -c $program -s h -l help -d 'Print the help'
    complete -c $program -s V -l version -d 'Print the version'
end
complete -c wordpack -s t -l test -d 'Decode and discard'
complete -c wordpack -s l -l list -d 'Show what .wpk files hold'
complete -c wordpack -l offset -x -d 'Restore from this plain byte'
complete -c wordpack -l length -x -d 'Restore this many plain bytes'
complete -c wordpack -l salvage -d 'Restore what is intact in a damaged file'
complete -c wordpack -s c -l stdout -d 'Write to standard output'
complete -c wordpack -s o -l output -r -d 'Write to this file'
complete -c wordpack -s k -l keep -d 'Keep the inputs'
complete -c wordpack -l rm -d 'Remove the inputs when done'
complete -c wordpack -s f -l force -d 'Overwrite files, and write binary data to a terminal'
complete -c wordpack -s r -l recursive -d 'Take all files under the folders'
complete -c wordpack -l fast -d 'Level 1, the fastest'
complete -c wordpack -l best -d 'Level 9, the smallest'
complete -c wordpack -s n -l no-name -d 'Accepted; no name is ever stored'
complete -c wordpack -s s -l stages -x -a '(__fish_complete_list , __wordpack_stages)' -d 'Stages, in encoding order'
complete -c wordpack -s T -l threads -x -d 'Threads to use'
complete -c wordpack -l flush-timeout -x -d 'Milliseconds that a byte of a pipe may wait'
complete -c wordpack -l block-size -x -d 'Block size of .wpk files'
complete -c wordpack -l memory -x -d 'Refuse input that needs more'
complete -c wordpack -l max-output -x -d 'Refuse to write more'
complete -c wordpack -s b -l bits -x -a '10 11 12 13 14 15 16' -d 'Widest code of the z stage'
complete -c wordpack -l codes -r -d 'Codes file of the words stage'
complete -c wordpack -l index-bits -x -d 'Index width of the lz78-bits stage'
complete -c wordpack -l stats -d 'Also print the figures'
complete -c wordpack -l explain -d 'Print the steps instead'
complete -c wordpack -l compare -d 'Print a size report instead'
complete -c wordpack -l format -x -a 'text markdown csv dot' -d 'Form of the report or the steps'
complete -c wordpack -s q -l quiet -d 'No warnings and no progress'
complete -c wordpack -s v -l verbose -d 'Print sizes and speed'
