package s1ap

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// ErrOtherProcedure is what Decode returns, unwrapped, for a PDU of an S1AP procedure that this
// package does not handle. Only the first two octets of such a PDU have been read.
var ErrOtherProcedure = errors.New("s1ap: not a location procedure")

const (
	pduKinds          = 3 // The root alternatives of S1AP-PDU.
	initiatingMessage = 0 // The only kind that our procedures have: all are class 2.
	maxProcedureCode  = 255
	maxIEs            = 65535 // Both the largest ProtocolIE-ID and the longest list.
)

// Decode reads one S1AP PDU. The message shares no memory with b.
//
// Unknown extensions are skipped, as are unknown IEs unless their criticality is reject. A mandatory
// IE that is missing or repeated is an error whatever its criticality, so no field is ever a guess.
func Decode(b []byte) (Message, error) {
	r := per.NewReader(b)
	kind := r.Index("S1AP-PDU", pduKinds)
	procedure := r.Int("procedureCode", 0, maxProcedureCode)
	if err := r.Err(); err != nil {
		return nil, fmt.Errorf("s1ap: %w", err)
	}
	m := newMessage(procedure)
	if m == nil || kind >= pduKinds {
		return nil, ErrOtherProcedure
	}
	l := m.layout()
	if kind != initiatingMessage {
		return nil, fmt.Errorf("s1ap: %s: S1AP-PDU: an outcome of a procedure that has none", l.name)
	}
	if err := decodeBody(&r, l.ies); err != nil {
		return nil, fmt.Errorf("s1ap: %s: %w", l.name, err)
	}
	return m, nil
}

// decodeBody reads what follows the procedure code.
func decodeBody(pdu *per.Reader, ies []ie) error {
	readCriticality(pdu)
	r := per.NewReader(pdu.OctetString("value"))
	if err := finish(pdu, "S1AP-PDU"); err != nil {
		return err
	}
	extended := r.Bool("protocolIEs")
	if err := decodeIEs(&r, "protocolIEs", 0, ies); err != nil {
		return err
	}
	if extended {
		r.SkipAdditions("extension additions")
	}
	return finish(&r, "protocolIEs")
}

// decodeIEs reads a list of at least minCount IEs, in any order, that must hold each of ies once.
// A ProtocolIE-Container and a ProtocolExtensionContainer differ only in minCount.
func decodeIEs(r *per.Reader, list string, minCount int64, ies []ie) error {
	var seen uint // A bit for each of ies.
	for range r.Int(list, minCount, maxIEs) {
		id := r.Int("id", 0, maxIEs)
		crit := readCriticality(r)
		if err := r.Err(); err != nil {
			return fmt.Errorf("%s: %w", list, err)
		}
		i := slices.IndexFunc(ies, func(e ie) bool { return e.id == id })
		if i < 0 {
			r.OctetString("value")
			if err := r.Err(); err != nil {
				return fmt.Errorf("%s: IE %d: %w", list, id, err)
			}
			if crit == reject { // TS 36.413 10.3.4.2
				return fmt.Errorf("%s: unknown IE %d has criticality reject", list, id)
			}
			continue
		}
		if seen&(1<<i) != 0 { // TS 36.413 10.3.6
			return fmt.Errorf("%s: repeated", ies[i].name)
		}
		seen |= 1 << i
		encoded := r.OctetString(ies[i].name)
		if err := r.Err(); err != nil {
			return err
		}
		if err := ies[i].value.decode(encoded); err != nil {
			return fmt.Errorf("%s: %w", ies[i].name, err)
		}
	}
	if err := r.Err(); err != nil {
		return err
	}
	for i, e := range ies {
		if seen&(1<<i) == 0 {
			return fmt.Errorf("%s: missing", e.name)
		}
	}
	return nil
}

func readCriticality(r *per.Reader) criticality {
	return criticality(r.Int("criticality", int64(reject), int64(notify)))
}

// finish returns r's error, or one for octets left over after the named field.
func finish(r *per.Reader, field string) error {
	if err := r.Err(); err != nil {
		return err
	}
	if n := r.Unread(); n > 0 {
		return fmt.Errorf("%s: %d octets left over", field, n)
	}
	return nil
}

// Append appends the encoding of m to dst. On error it returns dst at its original length.
func Append(dst []byte, m Message) ([]byte, error) {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return dst, errors.New("s1ap: message is nil")
	}
	l := m.layout()
	w := per.NewWriter(dst)
	w.Index("S1AP-PDU", initiatingMessage, pduKinds)
	w.Int("procedureCode", l.procedure, 0, maxProcedureCode)
	writeCriticality(&w, ignore)
	body := w.Open()
	w.Bool(false) // No extension additions.
	w.Int("protocolIEs", int64(len(l.ies)), 0, maxIEs)
	for _, e := range l.ies {
		w.Int("id", e.id, 0, maxIEs)
		writeCriticality(&w, e.criticality)
		start := w.Open()
		if err := e.value.encode(&w); err != nil {
			w.Fail(e.name, err)
		}
		w.Close(start)
	}
	w.Close(body)
	if err := w.Err(); err != nil {
		return dst, fmt.Errorf("s1ap: %s: %w", l.name, err)
	}
	return w.Bytes(), nil
}

func writeCriticality(w *per.Writer, c criticality) {
	w.Int("criticality", int64(c), int64(reject), int64(notify))
}
