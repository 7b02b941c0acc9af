package msc

import (
	"context"
	"log/slog"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Config configures a Module. Number is required, and so is a GMLC or OnEmergencyReport.
// Every other zero value is a safe default. New keeps the slices, so leave them unchanged.
type Config struct {
	// Number is the MSC's international number, with no plus sign.
	Number location.MSISDN
	// GMLCs may ask for locations, and get the reports. Nobody else is served.
	GMLCs []GMLC
	// Cells is the cell table, from smlc.OpenCS or smlc.New. It answers when the BSC or the
	// RNC does not. With it, Emergency.ReportWithin defaults to 2 s.
	Cells CellServer

	// Emergency is as for an MME, except that CallbackNumber is always on and OnBearer off.
	Emergency Emergency
	Privacy   Privacy
	Timers    Timers
	Limits    Limits
	// Hold is the longest that PostCall keeps a call's set-up waiting: 5 s.
	Hold time.Duration

	// Store keeps reports and emergency calls across a restart. Without one they
	// live in memory.
	Store ops.Store

	// Logger gets faults, never an identity or a position. Its writer should not block.
	// The zero value is silent.
	Logger zerolog.Logger
	// Slog, if set, gets the log in place of Logger.
	Slog *slog.Logger

	// The callbacks are those of lcs.Config, with the same promises.
	ChooseGMLC            func(location.Report) string
	OnEmergencyReport     func(context.Context, location.Report) error
	OnRecord              func(location.Record)
	RecordLawfulIntercept bool
	OnReportFailure       func(ops.ReportFailure)
}

// GMLC is a gateway mobile location centre.
type GMLC struct {
	// Name labels it in the status, the records and the store, and for ChooseGMLC.
	Name string
	// Address is where its reports go, and the calling address by which its messages
	// are known. Every member that is set must match.
	Address Address
	// ClientTypes are those that it may use. An emergency or lawful-intercept request
	// overrides privacy, so list those only where they belong. An empty list means
	// emergency only.
	ClientTypes []location.ClientType
	// Cells and LocationAreas make it the GMLC for calls from there. Other calls go to
	// the first GMLC that lists none.
	Cells         []location.Cell
	LocationAreas []location.TAI
	// Shapes are those that it can read. Every report to it is fitted to them. An
	// empty set takes any that MAP carries.
	Shapes location.ShapeSet
}
