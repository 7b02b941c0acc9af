package avp

import (
	"encoding/binary"
	"fmt"
)

// AVP flags (RFC 6733 clause 4.1).
const (
	FlagVendor    uint8 = 0x80
	FlagMandatory uint8 = 0x40
)

// AVP is a view of one attribute. Its slices alias the message.
type AVP struct {
	Code   uint32
	Vendor uint32 // 0 when the V bit is clear
	Flags  uint8
	Data   []byte // the value, without padding
	Raw    []byte // header and value, without padding
}

// Mandatory reports whether the M bit is set.
func (a AVP) Mandatory() bool { return a.Flags&FlagMandatory != 0 }

// Is reports whether a has this code and this vendor. A code alone means
// nothing: each vendor numbers its own AVPs.
func (a AVP) Is(code, vendor uint32) bool { return a.Code == code && a.Vendor == vendor }

// Uint32 returns an Unsigned32 or Enumerated value, and whether it is 4 octets long.
func (a AVP) Uint32() (uint32, bool) {
	if len(a.Data) != 4 {
		return 0, false
	}
	return binary.BigEndian.Uint32(a.Data), true
}

// LengthError names an AVP whose length is less than its own header or runs
// past what holds it. Header octets that are missing read as zero, as RFC 6733
// clause 7.1.5 has it for Failed-AVP.
type LengthError struct {
	Code      uint32
	Vendor    uint32
	Flags     uint8
	Length    int // as the AVP states it
	Available int // octets from the start of the AVP to the end of what holds it
}

func (e *LengthError) Error() string {
	return fmt.Sprintf("AVP %d of vendor %d has a bad length: it states %d octets, %d remain",
		e.Code, e.Vendor, e.Length, e.Available)
}

// AppendFailed appends what Failed-AVP holds for this error: the AVP's header,
// with a length that a parser can follow, and size zero octets, where size is
// the least that the AVP's type allows (0 for a group, or when not known).
func (e *LengthError) AppendFailed(dst []byte, size int) []byte {
	return AppendZeroed(dst, e.Code, e.Vendor, e.Flags, size)
}

// Padded rounds n up to the 32-bit boundary on which every AVP starts.
func Padded(n int) int { return (n + 3) &^ 3 }

func headerLength(flags uint8) int {
	if flags&FlagVendor != 0 {
		return 12
	}
	return 8
}

// Walker steps through the AVPs of a message body or of a grouped value:
//
//	w := avp.Walk(body)
//	for w.Next() {
//		use(w.AVP)
//	}
//	if err := w.Err(); err != nil { ... }
type Walker struct {
	AVP AVP // the current AVP, valid after Next returned true

	rest []byte
	err  *LengthError
}

// Walk returns a Walker before the first AVP in b.
func Walk(b []byte) Walker { return Walker{rest: b} }

// Next moves to the next AVP. It returns false at the end or at a bad length.
// The last AVP may lack its padding, which some peers leave out of a group.
func (w *Walker) Next() bool {
	b := w.rest
	if len(b) == 0 {
		return false
	}
	if len(b) < 8 {
		return w.fail()
	}
	flags, length := b[4], int(uint24(b[5:]))
	start := headerLength(flags)
	if length < start || length > len(b) {
		return w.fail()
	}
	w.AVP.Code, w.AVP.Flags, w.AVP.Vendor = binary.BigEndian.Uint32(b), flags, 0
	if flags&FlagVendor != 0 {
		w.AVP.Vendor = binary.BigEndian.Uint32(b[8:])
	}
	w.AVP.Data, w.AVP.Raw = b[start:length:length], b[:length:length]
	w.rest = b[min(Padded(length), len(b)):]
	return true
}

func (w *Walker) fail() bool {
	var h [12]byte
	copy(h[:], w.rest)
	w.err = &LengthError{
		Code:      binary.BigEndian.Uint32(h[:]),
		Flags:     h[4],
		Length:    int(uint24(h[5:])),
		Available: len(w.rest),
	}
	if h[4]&FlagVendor != 0 {
		w.err.Vendor = binary.BigEndian.Uint32(h[8:])
	}
	w.rest = nil
	return false
}

// Err returns the *LengthError that stopped the walk, or nil.
func (w *Walker) Err() error {
	if w.err == nil {
		return nil
	}
	return w.err
}

// Find returns the first AVP in b with this code and vendor. It does not look
// inside groups, nor past a bad length.
func Find(b []byte, code, vendor uint32) (AVP, bool) {
	for w := Walk(b); w.Next(); {
		if w.AVP.Is(code, vendor) {
			return w.AVP, true
		}
	}
	return AVP{}, false
}
