package nasloc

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

// msisdn refuses a national or local number: read as an international one, it
// would send the position to somebody else.
func (f field) msisdn() location.MSISDN {
	b := f.octets(1, maxISDNAddress)
	if b == nil {
		return ""
	}
	if nature := b[0] & natureMask; nature != natureInternational && nature != natureUnknown {
		f.unexpected(fmt.Errorf("nature of address is %d, want international", nature>>4))
	}
	digits, err := tbcd.Decode(b[1:])
	if err != nil || digits == "" || len(digits) > maxDigits {
		f.unexpected(errNotANumber)
	}
	return location.MSISDN(digits)
}

// advisoryNumber leaves out a number that msisdn would refuse. The MME assigns
// the GMLC itself (TS 23.271 9.2.6, step 2), so the UE's choice fails no request.
func (f field) advisoryNumber() location.MSISDN {
	f.fault = new(fault)
	if number := f.msisdn(); f.fault.err == nil {
		return number
	}
	return ""
}

var errNotANumber = errors.New("is not 1 to 15 decimal digits")

func (w *writer) msisdn(n ber.Tag, name string, number location.MSISDN) {
	if number == "" {
		return
	}
	var room [maxISDNAddress]byte
	b, err := tbcd.Append(append(room[:0], internationalE164), string(number))
	if err != nil || len(number) > maxDigits {
		w.fail(name, errNotANumber)
	}
	w.octets(n, b...)
}

func (w *writer) externalID(n ber.Tag, name string, number location.MSISDN) {
	if number != "" {
		start := w.begin(n)
		w.msisdn(0, name, number)
		w.end(start)
	}
}

func (f field) gsnAddress() netip.Addr {
	switch b := f.octets(5, 17); {
	case len(b) == 5 && b[0] == gsnIPv4:
		return netip.AddrFrom4([4]byte(b[1:]))
	case len(b) == 17 && b[0] == gsnIPv6:
		return netip.AddrFrom16([16]byte(b[1:]))
	case b != nil:
		f.unexpected(fmt.Errorf("type %#02x with %d octets is neither IPv4 nor IPv6", b[0], len(b)-1))
	}
	return netip.Addr{}
}

func (w *writer) gsnAddress(n ber.Tag, addr netip.Addr) {
	var room [17]byte
	switch ip := addr.As16(); {
	case addr.Is4():
		w.octets(n, append(append(room[:0], gsnIPv4), ip[12:]...)...)
	case addr.Is6():
		w.octets(n, append(append(room[:0], gsnIPv6), ip[:]...)...)
	}
}
