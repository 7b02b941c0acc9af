package sheet

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits on a file.
const (
	maxBytes = 1 << 30 // once unpacked
	maxLines = 20_000_000
	maxRow   = 1 << 20
	// Tables pack about tenfold. Past freeBytes, a file that packs maxRatio-fold is a bomb.
	maxRatio  = 100
	freeBytes = 4 << 20
)

// text returns the file unpacked, and in UTF-8 if it was in UTF-16.
func text(in io.Reader) (io.Reader, error) {
	packed := &meter{in: in}
	plain := bufio.NewReader(packed)
	if startsWith(plain, "\x1f\x8b") {
		unpacked, err := gzip.NewReader(plain)
		if err != nil {
			return nil, fmt.Errorf("the gzip file is damaged: %w", err)
		}
		plain = bufio.NewReader(&meter{in: unpacked, packed: packed})
	}
	head, err := plain.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case startsWith(plain, "PK\x03\x04", "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or an archive; save it as CSV")
	case startsWith(plain, "\x1f\x8b", "BZh9", "\xfd7zXZ", "\x28\xb5\x2f\xfd", "7z\xbc\xaf") || bytes.Contains(head, []byte("\x00ustar")):
		return nil, errors.New("this file is packed with more than plain gzip; unpack it")
	case startsWith(plain, "\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		return nil, errors.New("this file is in UTF-32; save it as UTF-8")
	case startsWith(plain, "\xfe\xff", "\x00"):
		return transform.NewReader(plain, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), nil
	case startsWith(plain, "\xff\xfe") || bytes.IndexByte(head, 0) == 1:
		return transform.NewReader(plain, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), nil
	}
	return plain, nil
}

func startsWith(in *bufio.Reader, marks ...string) bool {
	for _, mark := range marks {
		if head, _ := in.Peek(len(mark)); string(head) == mark {
			return true
		}
	}
	return false
}

// meter holds a stream to the limits. Its first error is final, so a Peek cannot lose it.
type meter struct {
	in     io.Reader
	packed *meter // what in unpacks, if it does
	count  int64
	err    error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.in.Read(p)
	m.count += int64(n)
	switch {
	case m.count > maxBytes:
		m.err = fmt.Errorf("the file is larger than %d MiB", maxBytes>>20)
	case m.packed == nil:
	case m.count > freeBytes && m.count > maxRatio*m.packed.count:
		m.err = fmt.Errorf("the gzip file unpacks to more than %d times its size", maxRatio)
	case m.err != nil && !errors.Is(m.err, io.EOF):
		m.err = fmt.Errorf("the gzip file is damaged or cut short: %w", m.err)
	}
	return n, m.err
}

// splitLines is a bufio.SplitFunc for the line ends of Unix, Windows and old Macs.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, b := range data {
		switch {
		case b != '\n' && b != '\r':
		case b == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil, nil
		case b == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		default:
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}
