package tcap

import (
	"errors"
	"math"
	"strconv"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

// OID is an object identifier, held as the contents of its encoding. Its text form is dotted.
type OID string

const (
	// LocationContext is locationSvcEnquiryContext-v3, 0.4.0.0.1.0.38.3 (TS 29.002 17.3.3).
	LocationContext OID = "\x04\x00\x00\x01\x00\x26\x03"

	structuredDialogue OID = "\x00\x11\x86\x05\x01\x01\x01" // 0.0.17.773.1.1.1
	mapDialogue        OID = "\x04\x00\x00\x01\x01\x01\x01" // 0.4.0.0.1.1.1.1

	// maxOID keeps short the refusal that repeats a peer's context.
	maxOID  = 64
	moreArc = 0x80
)

func (o OID) String() string {
	var text []byte
	var arc uint64
	for _, octet := range []byte(o) {
		if arc > math.MaxUint64>>7 {
			return string(text) + "..."
		}
		if arc = arc<<7 | uint64(octet&^moreArc); octet&moreArc != 0 {
			continue
		}
		if text == nil { // The first two arcs share a number (X.690 8.19.4).
			root := min(arc/40, 2)
			text, arc = strconv.AppendUint(text, root, 10), arc-40*root
		}
		text, arc = strconv.AppendUint(append(text, '.'), arc, 10), 0
	}
	return string(text)
}

// MarshalText implements encoding.TextMarshaler.
func (o OID) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// parent drops the last arc, which in a context of MAP is the version.
func (o OID) parent() OID {
	end := max(len(o)-1, 0)
	for end > 0 && o[end-1]&moreArc != 0 {
		end--
	}
	return o[:end]
}

func (o OID) valid() bool { return o != "" && len(o) <= maxOID && o[len(o)-1]&moreArc == 0 }

func readOID(e ber.Element) (OID, error) {
	if o := OID(e.Content); e.Tag == tagOID && !e.Constructed && o.valid() {
		return o, nil
	}
	return "", errors.New("malformed object identifier")
}
