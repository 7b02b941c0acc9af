package amf

import (
	"context"

	"github.com/mmelcs/mmelcs/location"
)

// Locate finds the UE that request.Target names, for the host itself or for package
// camara. It passes through the same consent and limits as a GMLC's request, and its
// record has [location.OwnHost] as the GMLC. No client type means value added, and no
// privacy action means that the user is asked.
//
// The error wraps one of those of package location, such as [location.ErrDenied], and
// after Close [ErrClosed] too. If ctx ends, Locate returns at once, while the procedure
// runs to its end. The module calls the host meanwhile, so hold no lock that a Host
// method takes, and do not wait for Locate in one.
func (m *Module) Locate(ctx context.Context, request location.Request) (location.Answer, error) {
	return m.engine.Locate(ctx, request)
}
