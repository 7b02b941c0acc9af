package lcs

import (
	"context"

	"github.com/mmelcs/mmelcs/location"
)

// Locate finds the UE that request.Target names by IMSI, MSISDN or IMEI, for the host
// itself. It passes through the same consent and limits as a GMLC's request, and its
// record has [location.OwnHost] as the GMLC.
//
// No client type means value added. No privacy action means that the user is asked,
// and that silence refuses. An emergency or lawful-intercept client skips consent.
// Deferred location needs a GMLC, and is refused.
//
// The error wraps one of [location.ErrDenied], [location.ErrUnknownUE],
// [location.ErrUnreachable], [location.ErrBusy], [location.ErrFailed] and
// [location.ErrUnsupported], and the answer then has the exact result. After Close it wraps
// [ErrClosed] too. If ctx ends, Locate returns its error at once, while the
// procedure runs to its end and is recorded.
//
// The module calls the host meanwhile, so hold no lock that a Host method takes, and
// do not wait for Locate in one. Such a request fails after Limits.HostCall, and the
// log names the call that was overdue. OnRecord and OnEmergencyReport may call it.
func (m *Module) Locate(ctx context.Context, request location.Request) (location.Answer, error) {
	return m.engine.Locate(ctx, request)
}
