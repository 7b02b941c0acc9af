# An outsider's project, which scripts/check-install builds against the installed library.
project('host', 'c')

executable('host-shared', 'loading.c', dependencies: [dependency('mmelcs', version: '>=1.2'), dependency('threads')])
executable('host-static', 'loading.c', dependencies: dependency('mmelcs', version: '>=1.2', static: true))
