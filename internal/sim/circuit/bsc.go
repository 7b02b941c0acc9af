package circuit

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/bssmap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// ReceiveBSSMAP takes a message on a UE's connection as a BSC does, and gives reply each
// Perform Location Response. A positioning that is aborted still has one.
func (r *RAN) ReceiveBSSMAP(ue mmeadapter.UE, raw []byte, reply func([]byte)) error {
	message, err := bssmap.Decode(raw)
	if err != nil {
		return err
	}
	respond := func(response bssmap.Response) {
		encoded, err := bssmap.Append(nil, &response)
		if err != nil {
			panic(fmt.Sprintf("circuit: the plan's fix does not fit BSSMAP: %v", err))
		}
		label := "Perform Location Response"
		if response.Cause.Set {
			label += fmt.Sprintf(" (%v)", response.Cause.Value)
		}
		r.hook.see(Trace{UE: ue.Handle, Bytes: encoded, Label: label})
		reply(encoded)
	}
	switch m := message.(type) {
	case *bssmap.Request:
		r.hook.see(Trace{FromMSC: true, UE: ue.Handle, Bytes: raw, Label: "Perform Location Request"})
		r.Locate(ue, m.Client, func(fix location.Fix) {
			if fix.IsZero() {
				respond(bssmap.Response{Cause: location.Some(bssmap.PositionMethodFailure)})
			} else {
				respond(bssmap.Response{Fix: fix})
			}
		})
	case *bssmap.Abort:
		r.hook.see(Trace{FromMSC: true, UE: ue.Handle, Bytes: raw, Label: "Perform Location Abort"})
		if r.Abort(ue.Handle) {
			respond(bssmap.Response{Cause: location.Some(bssmap.RequestAborted)})
		}
	default:
		return fmt.Errorf("circuit: a BSC takes no %T", message)
	}
	return nil
}
