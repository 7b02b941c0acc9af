package tcap

import (
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/enum"
)

// Reason is why MAP refused or aborted a dialogue (TS 29.002 17.4, MAP-DialoguePDU).
// The location operations use no other user information (7.3.1), so the rest is passed over.
type Reason uint8

// The reasons, by the PDU that carries them.
const (
	NoReason Reason = iota

	// map-refuse
	NoReasonGiven
	InvalidDestinationReference
	InvalidOriginatingReference

	// map-userAbort
	UserSpecificReason
	UserResourceLimitation
	ShortTermResourceLimitation
	LongTermResourceLimitation
	HandoverCancellation
	RadioChannelRelease
	NetworkPathRelease
	CallRelease
	AssociatedProcedureFailure
	TandemDialogueRelease
	RemoteOperationsFailure

	// map-providerAbort
	AbnormalDialogue
	InvalidPDU
)

var reasonNames = enum.Names[Reason]{
	"none", "no-reason-given", "invalid-destination-reference", "invalid-originating-reference",
	"user-specific-reason", "user-resource-limitation", "short-term-resource-limitation", "long-term-resource-limitation",
	"handover-cancellation", "radio-channel-release", "network-path-release", "call-release",
	"associated-procedure-failure", "tandem-dialogue-release", "remote-operations-failure",
	"abnormal-dialogue", "invalid-pdu",
}

func (r Reason) String() string { return reasonNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r Reason) MarshalText() ([]byte, error) { return reasonNames.Marshal(r) }

// reasonForm is a MAP-DialoguePDU and its first member, which is a NULL or an ENUMERATED.
type reasonForm struct {
	pdu, member ber.Tag
	content     string
}

const (
	mapRefuse        = ber.Context | 3
	mapUserAbort     = ber.Context | 4
	mapProviderAbort = ber.Context | 5

	unavailable  = ber.Context | 2
	cancellation = ber.Context | 3
)

var reasonForms = []reasonForm{
	NoReasonGiven:               {mapRefuse, ber.Enumerated, "\x00"},
	InvalidDestinationReference: {mapRefuse, ber.Enumerated, "\x01"},
	InvalidOriginatingReference: {mapRefuse, ber.Enumerated, "\x02"},
	UserSpecificReason:          {mapUserAbort, ber.Context, ""},
	UserResourceLimitation:      {mapUserAbort, ber.Context | 1, ""},
	ShortTermResourceLimitation: {mapUserAbort, unavailable, "\x00"},
	LongTermResourceLimitation:  {mapUserAbort, unavailable, "\x01"},
	HandoverCancellation:        {mapUserAbort, cancellation, "\x00"},
	RadioChannelRelease:         {mapUserAbort, cancellation, "\x01"},
	NetworkPathRelease:          {mapUserAbort, cancellation, "\x02"},
	CallRelease:                 {mapUserAbort, cancellation, "\x03"},
	AssociatedProcedureFailure:  {mapUserAbort, cancellation, "\x04"},
	TandemDialogueRelease:       {mapUserAbort, cancellation, "\x05"},
	RemoteOperationsFailure:     {mapUserAbort, cancellation, "\x06"},
	AbnormalDialogue:            {mapProviderAbort, ber.Enumerated, "\x00"},
	InvalidPDU:                  {mapProviderAbort, ber.Enumerated, "\x01"},
}

// readReason finds a reason in user information. One that cannot be read changes nothing
// about the abort or refusal that it explains, so it is no error.
func readReason(b []byte) Reason {
	externals, _ := split(b)
	for _, e := range externals {
		if syntax, pdu, err := readExternal(e.Element); err == nil && syntax == mapDialogue {
			first, _, _ := ber.Next(pdu.Content)
			return Reason(max(slices.Index(reasonForms, reasonForm{pdu.Tag, first.Tag, string(first.Content)}), 0))
		}
	}
	return NoReason
}

func (r Reason) encode() []byte {
	form := reasonForms[r]
	return wrap(nil, ber.AppendOctets(nil, form.member, []byte(form.content)), form.pdu)
}
