package tcap

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/enum"
)

// Dialogue is a dialogue portion (Q.773 4.2.3). The zero value is none.
type Dialogue struct {
	Kind DialogueKind
	// Context is the application context of an AARQ or an AARE.
	Context OID `json:",omitzero"`
	// Result is that of an AARE.
	Result Result `json:",omitzero"`
	// ByProvider says that an ABRT comes from TCAP itself, not from its user.
	ByProvider bool `json:",omitzero"`
	// Reason is MAP's, in an ABRT or in an AARE that refuses.
	Reason Reason `json:",omitzero"`
}

// Request returns the dialogue portion of a Begin.
func Request(context OID) Dialogue { return Dialogue{Kind: AARQ, Context: context} }

// Accept returns the dialogue portion of the first Continue or End that answers a Begin.
func Accept(context OID) Dialogue { return Dialogue{Kind: AARE, Context: context} }

// DialogueKind is the type of a dialogue PDU.
type DialogueKind uint8

// The dialogue PDUs: request, response and abort.
const (
	NoDialogue DialogueKind = iota
	AARQ
	AARE
	ABRT
)

var (
	dialogueNames = enum.Names[DialogueKind]{"none", "request", "response", "abort"}
	dialogueTags  = []ber.Tag{AARQ: application, AARE: application | 1, ABRT: application | 4}
)

func (k DialogueKind) String() string { return dialogueNames.String(k) }

// MarshalText implements encoding.TextMarshaler.
func (k DialogueKind) MarshalText() ([]byte, error) { return dialogueNames.Marshal(k) }

func (k DialogueKind) fits(message Kind) bool {
	return k == NoDialogue || k == AARQ && message == Begin || k == AARE && message != Begin || k == ABRT && message == Abort
}

// Result is the result of an AARE together with its diagnostic.
type Result uint8

// The results. The last two are TCAP's own refusals.
const (
	Accepted Result = iota
	Refused
	ContextNotSupported
	RefusedByProvider
	NoCommonDialoguePortion
)

var resultNames = enum.Names[Result]{"accepted", "refused", "context-not-supported", "refused-by-provider", "no-common-dialogue-portion"}

func (r Result) String() string { return resultNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r Result) MarshalText() ([]byte, error) { return resultNames.Marshal(r) }

// diagnostic is an Associate-source-diagnostic.
type diagnostic struct {
	source ber.Tag
	value  int64
}

const (
	tagVersion    = ber.Context
	tagSource     = ber.Context
	tagSingleType = ber.Context
	tagContext    = ber.Context | 1
	tagResult     = ber.Context | 2
	tagDiagnostic = ber.Context | 3
	tagUser       = ber.Context | 30

	fromUser     = ber.Context | 1
	fromProvider = ber.Context | 2
	version1     = 1
)

var (
	diagnostics = []diagnostic{
		Accepted: {fromUser, 0}, Refused: {fromUser, 1}, ContextNotSupported: {fromUser, 2},
		RefusedByProvider: {fromProvider, 1}, NoCommonDialoguePortion: {fromProvider, 2},
	}
	errVersion = errors.New("protocol version 1 is not offered")
)

// readExternal returns the abstract syntax of an EXTERNAL, and the value in it.
func readExternal(e ber.Element) (syntax OID, value ber.Element, err error) {
	members, err := split(e.Content)
	if err != nil {
		return "", value, err
	}
	if e.Tag != tagExternal || len(members) < 2 {
		return "", value, errors.New("malformed EXTERNAL")
	}
	if syntax, err = readOID(members[0].Element); err != nil {
		return "", value, err
	}
	// Both single-ASN1-type and octet-aligned hold the value's encoding as it is.
	value, err = only(members[len(members)-1].Content)
	return syntax, value, err
}

func (m *Message) readDialogue(b []byte) error {
	external, err := only(b)
	if err != nil {
		return err
	}
	syntax, pdu, err := readExternal(external)
	switch {
	case m.Kind == Abort && syntax != structuredDialogue:
		return nil // A user may abort in a syntax of its own.
	case err != nil:
		return err
	case syntax != structuredDialogue:
		return fmt.Errorf("abstract syntax %v is unknown", syntax)
	}
	kind := DialogueKind(max(slices.Index(dialogueTags, pdu.Tag), 0))
	if kind == NoDialogue || !kind.fits(m.Kind) {
		return fmt.Errorf("PDU %v does not belong in a %v", pdu.Tag, m.Kind)
	}
	members, err := split(pdu.Content)
	if err != nil {
		return err
	}
	d := &m.Dialogue
	if d.Kind = kind; kind == ABRT {
		source, _ := members.take(tagSource)
		n, err := intIn(source, 0, 1)
		if err != nil {
			return fmt.Errorf("abort source: %w", err)
		}
		d.ByProvider = n == 1
	} else if err := d.readAssociation(&members); err != nil {
		return err
	}
	if user, ok := members.take(tagUser); ok && kind != AARQ {
		d.Reason = readReason(user.Content)
	}
	return members.done()
}

// readAssociation reads what an AARQ or an AARE has before its user information.
func (d *Dialogue) readAssociation(members *elements) error {
	version, hasVersion := members.take(tagVersion)
	name, _ := members.take(tagContext)
	oid, err := only(name.Content)
	if err == nil {
		d.Context, err = readOID(oid)
	}
	if err != nil {
		return fmt.Errorf("application context: %w", err)
	}
	if offered, err := version.Bits(); hasVersion && (err != nil || offered&version1 == 0) {
		return errVersion
	}
	if d.Kind == AARQ {
		return nil
	}
	result, _ := members.take(tagResult)
	refused, err := explicitInt(result, 1)
	if err != nil {
		return fmt.Errorf("result: %w", err)
	}
	choice, _ := members.take(tagDiagnostic)
	if refused == 0 {
		return nil
	}
	// A refusal stands even if its diagnostic cannot be read.
	source, _ := only(choice.Content)
	value, _ := explicitInt(source, math.MaxInt8)
	d.Result = Result(max(slices.Index(diagnostics, diagnostic{source.Tag, value}), int(Refused)))
	return nil
}

func explicitInt(e ber.Element, most int64) (int64, error) {
	inner, err := only(e.Content)
	if err != nil {
		return 0, err
	}
	return intIn(inner, 0, most)
}

func (d *Dialogue) validate(message Kind) error {
	switch {
	case !d.Kind.fits(message):
		return fmt.Errorf("dialogue %v does not belong in a %v", d.Kind, message)
	case (d.Kind == AARQ || d.Kind == AARE) && !d.Context.valid():
		return errors.New("the application context is missing or malformed")
	case int(d.Result) >= len(diagnostics) || int(d.Reason) >= len(reasonNames):
		return errors.New("the dialogue's result or reason is unknown")
	}
	return nil
}

func (d *Dialogue) encode() []byte {
	var b []byte
	if d.Kind == ABRT {
		var source int64
		if d.ByProvider {
			source = 1
		}
		b = ber.AppendInt(b, tagSource, source)
	} else {
		b = ber.AppendBits(b, tagVersion, version1, 1)
		b = wrap(b, ber.AppendOctets(nil, tagOID, []byte(d.Context)), tagContext)
	}
	if d.Kind == AARE {
		why := diagnostics[d.Result]
		b = wrap(b, ber.AppendInt(nil, ber.Integer, int64(min(d.Result, Refused))), tagResult)
		b = wrap(b, ber.AppendInt(nil, ber.Integer, why.value), tagDiagnostic, why.source)
	}
	if d.Reason != NoReason {
		b = wrap(b, external(mapDialogue, d.Reason.encode()), tagUser)
	}
	return external(structuredDialogue, wrap(nil, b, dialogueTags[d.Kind]))
}

func external(syntax OID, value []byte) []byte {
	return wrap(nil, wrap(ber.AppendOctets(nil, tagOID, []byte(syntax)), value, tagSingleType), tagExternal)
}
