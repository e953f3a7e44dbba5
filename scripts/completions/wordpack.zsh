#compdef wordpack proj1

local -a options=(
    '(-z --compress -d --decompress)'{-z,--compress}'[compress]'
    '(-z --compress -d --decompress)'{-d,--decompress}'[decompress]'
    '(- *)'{-h,--help}'[print the help]'
    '(- *)'{-V,--version}'[print the version]'
)
[[ $service == proj1 ]] || options+=(
    {-t,--test}'[decode and discard]'
    {-l,--list}'[show what .wpk files hold]'
    {-c,--stdout}'[write to standard output]'
    {-o+,--output=}'[write to this file]:file:_files'
    {-k,--keep}'[keep the inputs]'
    '--rm[remove the inputs when done]'
    {-f,--force}'[overwrite files, and write binary data to a terminal]'
    {-r,--recursive}'[take all files under the folders]'
    '--fast[level 1, the fastest]'
    '--best[level 9, the smallest]'
    {-n,--no-name}'[accepted; no name is ever stored]'
    {-s+,--stages=}'[stages, in encoding order]:stage:_sequence compadd - text words lz78 lz78-tags lz78-bits lzw huffman mtf z'
    {-T+,--threads=}'[threads to use]:count:'
    '--block-size=[block size of .wpk files]:size:'
    '--memory=[refuse input that needs more]:size:'
    '--max-output=[refuse to write more]:size:'
    {-b+,--bits=}'[widest code of the z stage]:bits:(10 11 12 13 14 15 16)'
    '--codes=[codes file of the words stage]:file:_files'
    '--index-bits=[index width of the lz78-bits stage]:bits:'
    '--stats[also print the figures]'
    '--explain[print the steps instead]'
    '--compare[print a size report instead]'
    '--format=[form of the report or the steps]:format:(text markdown csv dot)'
    {-q,--quiet}'[no warnings and no progress]'
    {-v,--verbose}'[print sizes and speed]'
    '*:file:_files'
)
_arguments -s -S $options
