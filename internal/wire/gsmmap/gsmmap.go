// Package gsmmap reads and writes the parameters of the two MAP operations between an
// MSC and a GMLC (TS 29.002 13A, locationSvcEnquiryContext-v3). A parameter is one whole
// BER element, as a TCAP component carries it.
//
// The decoders take every length form, skip the members that they do not know, and keep
// no part of their input. Their errors are of type *Fault.
package gsmmap

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
)

// The local operation codes (TS 29.002 17.6.8).
const (
	OpProvideLocation = 83
	OpLocationReport  = 86
)

// Fault is what is wrong with a parameter. Its text holds no identity or position.
type Fault struct {
	// Code is the error that answers an invoke. It is zero if the parameter is mistyped,
	// which a reject answers.
	Code ErrorCode
	Err  error
}

func (f *Fault) Error() string { return f.Err.Error() }
func (f *Fault) Unwrap() error { return f.Err }

type field = maptype.Field

// decode gives read the SEQUENCE that is the whole of parameter.
func decode[T any](parameter []byte, name string, read func(field) T) (value T, err error) {
	f := maptype.Absent(name)
	switch e, rest, err := ber.Next(parameter); {
	case len(parameter) == 0:
		f.Mistyped(maptype.ErrMissing)
	case err != nil:
		f.Mistyped(err)
	case len(rest) > 0:
		f.Mistyped(fmt.Errorf("%d octets follow it", len(rest)))
	case e.Tag != ber.Sequence:
		f.Mistyped(errors.New("is not a sequence"))
	default:
		f.Element, f.Present = e, true
	}
	if v := read(f); f.Fault.Err == nil {
		return v, nil
	}
	return value, &Fault{ErrorCode(f.Fault.Code), f.Fault.Err}
}

type writer struct{ maptype.Writer }

// encode returns a SEQUENCE of what write writes.
func encode(name string, write func(*writer)) ([]byte, error) {
	w := writer{maptype.Writer{NameLimit: maptype.MaxName}}
	start := w.BeginSequence()
	write(&w)
	w.End(start)
	if w.Err != nil {
		return nil, fmt.Errorf("%s: %w", name, w.Err)
	}
	return w.B, nil
}

// choose reads an ENUMERATED that indexes values, and refuses any other number.
func choose[T any](f field, values []T) (value T) {
	if !f.Present {
		return value
	}
	return values[f.Within(0, uint32(len(values)-1))]
}

// chooseOr is choose for a type whose unknown numbers stand for fallback.
func chooseOr[T any](f field, values []T, fallback T) T {
	if n := f.Number(); f.Present && n >= 0 && n < int64(len(values)) {
		return values[n]
	}
	return fallback
}

// numberOf returns the index of a value that must be among values.
func numberOf[T comparable](w *writer, name string, values []T, value T) int {
	n := slices.Index(values, value)
	if n < 0 {
		w.Fail(name, fmt.Errorf("MAP has no value for %v", value))
	}
	return n
}
