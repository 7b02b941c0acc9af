package avp

import (
	"encoding/binary"
	"net/netip"
)

// Put writes the header over the first 20 octets of a whole message. The length is that of
// message, which must not exceed MaxLength; h.Length is not read.
func (h Header) Put(message []byte) {
	binary.BigEndian.PutUint32(message, 1<<24|uint32(len(message))&MaxLength)
	binary.BigEndian.PutUint32(message[4:], uint32(h.Flags)<<24|h.Command)
	binary.BigEndian.PutUint32(message[8:], h.Application)
	binary.BigEndian.PutUint32(message[12:], h.HopByHop)
	binary.BigEndian.PutUint32(message[16:], h.EndToEnd)
}

// Append appends a padded AVP. The vendor is written when flags has the V bit.
func Append[T string | []byte](dst []byte, code, vendor uint32, flags uint8, value T) []byte {
	dst = binary.BigEndian.AppendUint32(dst, code)
	dst = binary.BigEndian.AppendUint32(dst, uint32(flags)<<24|uint32(headerLength(flags)+len(value)))
	if flags&FlagVendor != 0 {
		dst = binary.BigEndian.AppendUint32(dst, vendor)
	}
	return AppendPadded(dst, value)
}

// AppendZeroed appends an AVP whose value is size zero octets: the example of a missing or broken
// AVP that goes in Failed-AVP.
func AppendZeroed(dst []byte, code, vendor uint32, flags uint8, size int) []byte {
	return Append(dst, code, vendor, flags, make([]byte, size))
}

// AppendPadded appends b, and zeros up to the 32-bit boundary on which every AVP starts.
func AppendPadded[T string | []byte](dst []byte, b T) []byte {
	var zeros [3]byte
	return append(append(dst, b...), zeros[:Padded(len(b))-len(b)]...)
}

// Unsigned32 returns the value of an Unsigned32 or Enumerated AVP.
func Unsigned32(v uint32) []byte { return binary.BigEndian.AppendUint32(make([]byte, 0, 4), v) }

// Address returns the value of an Address AVP: the IANA family, then the address (RFC 6733 4.3.1).
func Address(address netip.Addr) []byte {
	if address = address.Unmap(); address.Is4() {
		return append([]byte{0, 1}, address.AsSlice()...)
	}
	return append([]byte{0, 2}, address.AsSlice()...)
}
