package maptype

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/tbcd"
	"github.com/mmelcs/mmelcs/location"
)

// ISDN-AddressString (TS 29.002 17.7.8).
const (
	internationalE164   = 0x91
	natureMask          = 0x70
	natureUnknown       = 0x00
	natureInternational = 0x10
	maxISDNAddress      = 9
	maxDigits           = 15
)

// The first octet of a GSN-Address: its type and length (TS 23.003 5.1).
const gsnIPv4, gsnIPv6 = 0x04, 0x50

// MSISDN refuses a national or local number: read as an international one, it
// would send the position to somebody else.
func (f Field) MSISDN() location.MSISDN {
	if b := f.Octets(1, maxISDNAddress); b != nil {
		if nature := b[0] & natureMask; nature != natureInternational && nature != natureUnknown {
			f.Unexpected(fmt.Errorf("nature of address is %d, want international", nature>>4))
		}
	}
	return f.Digits()
}

// Digits reads an ISDN-AddressString of any nature.
func (f Field) Digits() location.MSISDN {
	b := f.Octets(1, maxISDNAddress)
	if b == nil {
		return ""
	}
	digits, err := tbcd.Decode(b[1:])
	if err != nil || digits == "" || len(digits) > maxDigits {
		f.Unexpected(errNotANumber)
	}
	return location.MSISDN(digits)
}

var errNotANumber = errors.New("is not 1 to 15 decimal digits")

// MSISDN writes an ISDN-AddressString, unless it is empty.
func (w *Writer) MSISDN(n ber.Tag, name string, number location.MSISDN) {
	if number != "" {
		w.Address(ber.Context|n, name, number)
	}
}

// Address writes a mandatory ISDN-AddressString under a tag of any class.
func (w *Writer) Address(tag ber.Tag, name string, number location.MSISDN) {
	var room [maxISDNAddress]byte
	b, err := tbcd.Append(append(room[:0], internationalE164), string(number))
	if err != nil || number == "" || len(number) > maxDigits {
		w.Fail(name, errNotANumber)
	}
	w.B = ber.AppendOctets(w.B, tag, b)
}

// ExternalID writes an LCSClientExternalID, unless it is empty.
func (w *Writer) ExternalID(n ber.Tag, name string, number location.MSISDN) {
	if number != "" {
		start := w.Begin(n)
		w.MSISDN(0, name, number)
		w.End(start)
	}
}

// GSNAddress reads an IPv4 or IPv6 address.
func (f Field) GSNAddress() netip.Addr {
	switch b := f.Octets(5, 17); {
	case len(b) == 5 && b[0] == gsnIPv4:
		return netip.AddrFrom4([4]byte(b[1:]))
	case len(b) == 17 && b[0] == gsnIPv6:
		return netip.AddrFrom16([16]byte(b[1:]))
	case b != nil:
		f.Unexpected(fmt.Errorf("type %#02x with %d octets is neither IPv4 nor IPv6", b[0], len(b)-1))
	}
	return netip.Addr{}
}

// GSNAddress writes an address, if it is valid.
func (w *Writer) GSNAddress(n ber.Tag, addr netip.Addr) {
	var room [17]byte
	switch ip := addr.As16(); {
	case addr.Is4():
		w.Octets(n, append(append(room[:0], gsnIPv4), ip[12:]...)...)
	case addr.Is6():
		w.Octets(n, append(append(room[:0], gsnIPv6), ip[:]...)...)
	}
}
