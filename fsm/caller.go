package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// CallerIdentity returns the identities under which an emergency caller is
// reported, and by which a GMLC may then ask for them.
func (e *Emergency) CallerIdentity(ue *mmeadapter.UE) location.Identity {
	identity := ue.Identity
	if ue.Unauthenticated {
		identity.MSISDN = "" // it could only be the number of the claimed IMSI
	}
	if handset := identity.IMEI.Handset(); e.CallbackNumber && identity.MSISDN == "" && len(handset) == 14 {
		identity.MSISDN = "911" + location.MSISDN(handset[7:])
	}
	return identity
}
