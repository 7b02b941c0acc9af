//go:build unix

package boltstore_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

// FuzzFile spoils a sound file, since no mutation would build one. Each four octets
// of edits give a page, an offset in it and a new value.
func FuzzFile(f *testing.F) {
	f.Add([]byte{}, uint16(0))
	f.Add([]byte{}, uint16(40_000))
	// The kind, the count, the overflow and the first element of a page.
	f.Add([]byte{2, 0, 8, 1, 3, 0, 10, 0xff, 4, 0, 15, 0x7f, 5, 0, 24, 5}, uint16(0))
	f.Add([]byte{0, 0, 16, 0, 6, 0, 11, 0xff, 7, 0, 12, 1, 8, 0, 31, 0x7f}, uint16(0))
	var sound []byte
	var entries map[uint64]string
	f.Fuzz(func(t *testing.T, edits []byte, cut uint16) {
		if sound == nil {
			sound, entries = sample(t, 30)
		}
		content := bytes.Clone(sound)
		for ; len(edits) >= 4; edits = edits[4:] {
			content[(int(edits[0])*pageSize+int(binary.BigEndian.Uint16(edits[1:]))%pageSize)%len(content)] = edits[3]
		}
		content = content[:len(content)-int(cut)%len(content)]
		dir := t.TempDir()
		allocation.Within(t, 32*len(sound), func() { salvage(t, dir, content, entries) })
	})
}
