package bssmap

import (
	"cmp"
	"encoding/binary"
	"fmt"
)

// Element identifiers (TS 48.008 3.2.2).
const (
	idCell            = 0x05
	idIMSI            = 0x08
	idChosenChannel   = 0x21
	idQoS             = 0x3e
	idPriority        = 0x43
	idLocationType    = 0x44
	idEstimate        = 0x45
	idPositioningData = 0x46
	idCause           = 0x47
	idClientType      = 0x48
	idAPDU            = 0x49
	idVelocity        = 0x55
	idIMEI            = 0x68
	idGANSSData       = 0x76
)

// readElements gives m each element that has a value, and returns all the faults.
func readElements(b []byte, m Message, required ...byte) (faults []error) {
	var seen [256]bool
	for len(b) > 0 {
		id := b[0]
		start, end := bounds(b)
		if end > len(b) {
			return append(faults, fmt.Errorf("element %#02x is cut short", id))
		}
		if end > start && !seen[id] {
			seen[id] = true
			if err := m.read(id, b[start:end]); err != nil {
				faults = append(faults, fmt.Errorf("element %#02x: %w", id, err))
			}
		}
		b = b[end:]
	}
	for _, id := range required {
		if !seen[id] {
			faults = append(faults, fmt.Errorf("element %#02x is missing", id))
		}
	}
	return faults
}

// bounds returns where the value of the first element lies, which may be past the end of b.
func bounds(b []byte) (start, end int) {
	switch {
	case b[0] == idChosenChannel || len(b) < 2:
		return 1, 2
	case b[0] != idAPDU:
		return 2, 2 + int(b[1])
	case len(b) < 3:
		return 3, 3
	}
	return 3, 3 + int(binary.BigEndian.Uint16(b[1:]))
}

// writer keeps the first error.
type writer struct {
	out []byte
	err error
}

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

// element writes nothing for an empty value. Append refuses one that is too long.
func (w *writer) element(id byte, value ...byte) {
	if len(value) > 0 {
		w.out = append(append(w.out, id, byte(len(value))), value...)
	}
}
