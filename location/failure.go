package location

import (
	"errors"
	"fmt"
)

// OwnHost stands where a GMLC's name would, for a request that the host made itself
// and for the host's copy of a report.
const OwnHost = "(host)"

// The kinds of failure of a request, for errors.Is. Answer.Result is more exact.
var (
	// ErrDenied is a refusal by the user or by their privacy settings.
	ErrDenied = errors.New("location is denied")
	// ErrUnknownUE says that no subscriber at this node has the identity.
	ErrUnknownUE = errors.New("the UE is unknown")
	// ErrUnreachable is a UE that is detached or suspended, or did not answer paging.
	ErrUnreachable = errors.New("the UE is unreachable")
	// ErrBusy is a refusal for want of room. The client may try again.
	ErrBusy = errors.New("the location service is busy")
	// ErrFailed says that no position of the required quality was found.
	ErrFailed = errors.New("positioning failed")
	// ErrUnsupported is a request that is malformed, or that cannot be carried out here.
	ErrUnsupported = errors.New("the request is not supported")
)

// Err returns nil for a success. Any other result gives an error that wraps one of
// the kinds of failure, and ends with the Explanation.
func (a Answer) Err() error {
	var kind error
	switch a.Result {
	case Success:
		return nil
	case Denied, UnauthorizedNetwork:
		kind = ErrDenied
	case UnknownUE:
		kind = ErrUnknownUE
	case Detached, Suspended, Unreachable:
		kind = ErrUnreachable
	case Overloaded:
		kind = ErrBusy
	case Unsupported:
		kind = ErrUnsupported
	default:
		kind = ErrFailed
	}
	if a.Reason == "" {
		return kind
	}
	return fmt.Errorf("%w: %s", kind, a.Explanation())
}
