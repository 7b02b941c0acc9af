package lcs

import "sync"

// largestKeptBuffer keeps one long LPP message from pinning its memory.
const largestKeptBuffer = 8 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// withBuffer lends an empty buffer to use, which returns it, grown or not. The
// links copy what they send, so encoding need not allocate.
func withBuffer(use func([]byte) ([]byte, error)) error {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	grown, err := use((*buffer)[:0])
	if cap(grown) <= largestKeptBuffer {
		*buffer = grown
	}
	return err
}
