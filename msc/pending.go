package msc

import (
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// ReceiveTCAP takes a TCAP message, with the calling address that SCCP gave it.
func (m *Module) ReceiveTCAP(Address, []byte) {}

// ReceiveBSSMAP takes a Perform Location Response, from its message type on.
func (m *Module) ReceiveBSSMAP(mmeadapter.Handle, []byte) {}

// ReceiveDTAP takes a UE's TS 24.080 message, from its protocol discriminator on.
func (m *Module) ReceiveDTAP(mmeadapter.Handle, []byte) {}

// ReceiveUTRAN takes the RNC's answer to UTRANHost.ControlLocation.
func (m *Module) ReceiveUTRAN(mmeadapter.Handle, LocationReport) {}

func cellFix(result builtin.Result) location.Fix { return result.Fix }

func (network) Open() error                      { return nil }
func (network) Connect()                         {}
func (network) Links() []ops.Link                { return nil }
func (network) Disconnect(context.Context) error { return nil }
func (network) Check(location.Request) error     { return nil }
func (network) Identify(*outbox.Entry)           {}

func (network) Report(context.Context, *outbox.Entry) error { return outbox.ErrUnreachable }

func (network) Position(*engine.UE, fsm.StartPositioning) (engine.Transaction, fsm.PositioningOutcome) {
	return nil, fsm.NoServer
}

func (network) Signal(context.Context, *engine.UE, fsm.Effect) error { return errors.ErrUnsupported }
