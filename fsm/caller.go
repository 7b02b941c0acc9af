package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// unknownHandset stands in for an IMEI that the host should have had, since SLg
// carries no report without an identity (TS 29.172 6.3.2).
const unknownHandset location.IMEI = "00000000000000"

// CallerIdentity returns the identities under which an emergency caller is
// reported, and by which a GMLC may then ask for them. An unauthenticated caller
// goes by the handset alone: an IMSI that is only claimed "cannot be used to
// identify the calling party" (TS 23.271 3.1), and no report can mark it as such.
func (e *Emergency) CallerIdentity(ue *mmeadapter.UE) location.Identity {
	identity := ue.Identity
	if ue.Unauthenticated && !identity.IsZero() {
		identity = location.Identity{IMEI: identity.IMEI}
		if identity.IsZero() || identity.Validate5G() != nil {
			identity.IMEI = unknownHandset
		}
	}
	if handset := identity.IMEI.Handset(); e.CallbackNumber && identity.MSISDN == "" && len(handset) == 14 {
		identity.MSISDN = "911" + location.MSISDN(handset[7:])
	}
	return identity
}

// provenIdentity is how a record names the UE.
func (m *Machine) provenIdentity() location.Identity {
	if m.ue.Unauthenticated {
		return m.config.Emergency.CallerIdentity(&m.ue)
	}
	return m.ue.Identity
}
