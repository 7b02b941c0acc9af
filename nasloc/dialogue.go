package nasloc

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/maptype"
)

// The framing of TS 24.080 2 and 3, and of TS 24.007 11.2.3.
const (
	ssDiscriminator = 0x0b
	responderFlag   = 0x80
	extendedID      = 7
	lastIDOctet     = 0x80
	maxID           = 127
	// The top bits of the type hold the UE's send sequence number.
	typeMask = 0x3f

	ieCause     = 0x08
	ieFacility  = 0x1c
	ieSSVersion = 0x7f
	// ssVersion3 is the least that location needs (TS 24.171 5.2.2.1.1).
	ssVersion3 = 1

	minCause, maxCause = 2, 30
)

func decodeDialogue(b []byte, uplink bool) (*Dialogue, error) {
	transaction, b, err := decodeTransaction(b)
	if err != nil {
		return nil, err
	}
	if len(b) == 0 {
		return nil, errors.New("dialogue message type is missing")
	}
	d := &Dialogue{Uplink: uplink, Type: DialogueType(b[0] & typeMask), Transaction: transaction}
	facility, err := findFacility(d.Type, b[1:])
	if err != nil {
		return nil, err
	}
	if d.Type == ReleaseComplete {
		// A faulty optional element counts as absent (TS 24.008 8.7.1).
		if cause, _ := findIE(b[1:], ieCause, false); len(cause) >= minCause && len(cause) <= maxCause {
			d.Cause = cause
		}
	} else if len(facility) == 0 {
		return nil, fmt.Errorf("facility is missing from %v", d.Type)
	}
	d.Components = decodeComponents(facility, uplink)
	return d, nil
}

func decodeTransaction(b []byte) (Transaction, []byte, error) {
	t := Transaction{ID: b[0] >> 4 & 7, Responder: b[0]&responderFlag != 0}
	switch {
	case b[0]&0x0f != ssDiscriminator:
		return t, nil, fmt.Errorf("protocol discriminator in the container is %d, want %d", b[0]&0x0f, ssDiscriminator)
	case t.ID != extendedID:
		return t, b[1:], nil
	case len(b) < 2 || b[1] < lastIDOctet|extendedID:
		return t, nil, errors.New("transaction identifier has no valid extension octet")
	}
	t.ID = b[1] &^ lastIDOctet
	return t, b[2:], nil
}

func findFacility(t DialogueType, body []byte) ([]byte, error) {
	switch t {
	case Facility:
		if len(body) == 0 || int(body[0]) >= len(body) {
			return nil, errors.New("facility is cut short")
		}
		return body[1:][:body[0]], nil
	case Register, ReleaseComplete:
		facility, err := findIE(body, ieFacility, false)
		if err != nil {
			return nil, fmt.Errorf("facility: %w", err)
		}
		return facility, nil
	}
	return nil, fmt.Errorf("dialogue message type %#02x is unknown", uint8(t))
}

func validateDialogue(d *Dialogue) error {
	switch {
	case d.Type != Register && d.Type != Facility && d.Type != ReleaseComplete:
		return fmt.Errorf("dialogue message type %#02x is unknown", uint8(d.Type))
	case d.Transaction.ID > maxID:
		return fmt.Errorf("transaction identifier is %d, want 0 to %d", d.Transaction.ID, maxID)
	case d.Type != ReleaseComplete && len(d.Components) == 0:
		return fmt.Errorf("components are missing from %v", d.Type)
	case d.Type != ReleaseComplete && len(d.Cause) > 0:
		return fmt.Errorf("cause has no place in %v", d.Type)
	case len(d.Cause) > 0 && len(d.Cause) < minCause, len(d.Cause) > maxCause:
		return fmt.Errorf("cause has %d octets, want %d to %d", len(d.Cause), minCause, maxCause)
	}
	return nil
}

func appendDialogue(dst []byte, d *Dialogue) ([]byte, error) {
	if err := validateDialogue(d); err != nil {
		return nil, err
	}
	dst = append(appendTransaction(dst, d.Transaction), byte(d.Type))
	dst = appendIE(dst, ieCause, d.Cause)
	if len(d.Components) == 0 {
		return dst, nil
	}
	if d.Type != Facility {
		dst = append(dst, ieFacility)
	}
	dst, err := appendFacility(dst, d)
	if err != nil {
		return nil, err
	}
	if d.Type == Register && d.Uplink {
		dst = append(dst, ieSSVersion, 1, ssVersion3)
	}
	return dst, nil
}

func appendTransaction(dst []byte, t Transaction) []byte {
	first := min(t.ID, extendedID)<<4 | ssDiscriminator
	if t.Responder {
		first |= responderFlag
	}
	if t.ID < extendedID {
		return append(dst, first)
	}
	return append(dst, first, lastIDOctet|t.ID)
}

// appendFacility appends the length and the components. One notification always
// fits; beside other components its names shrink until all of them do.
func appendFacility(dst []byte, d *Dialogue) ([]byte, error) {
	start := len(dst) + 1
	w := writer{Writer: maptype.Writer{B: append(dst, 0)}, uplink: d.Uplink}
	for w.NameLimit = maptype.MaxName; ; w.NameLimit-- {
		w.B, w.WroteName = w.B[:start], false
		for i, c := range d.Components {
			if w.component(c); w.Err != nil {
				return nil, fmt.Errorf("component %d: %w", i+1, w.Err)
			}
		}
		size := len(w.B) - start
		if size <= maxIEValue {
			w.B[start-1] = byte(size)
			return w.B, nil
		}
		if !w.WroteName {
			return nil, fmt.Errorf("facility of %d octets is %w: the limit is %d", size, ErrTooLong, maxIEValue)
		}
	}
}
