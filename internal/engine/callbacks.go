package engine

import (
	"context"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// chooseGMLC serves fsm.Config.ChooseGMLC.
func (e *Engine) chooseGMLC(report location.Report) string {
	if requester := e.config.Requester; requester != nil {
		if name := requester(&report); name != "" {
			return name
		}
	}
	if choose := e.config.ChooseGMLC; choose != nil {
		if name := hostcall.Consult(context.Background(), e.gmlcChoice, "", func(context.Context) string { return choose(report) }); name != "" {
			if gmlc := e.gmlcs().Find(name); gmlc != nil {
				return gmlc.Name
			}
			e.Count("unknown-gmlc-chosen", "")
			e.noisy.Warn().Str("gmlc", name).Msg("the host chose a GMLC that is not configured; the configured one is used")
		}
	}
	return e.gmlcs().Best(&report)
}

// finished counts a procedure, and gives the host its record.
func (e *Engine) finished(record *location.Record) {
	e.Counters.Procedure(record)
	e.logFailure(record)
	tell := e.config.OnRecord
	if tell != nil && (record.Client.Type != location.ClientLawfulIntercept || e.config.RecordLawfulIntercept) {
		copied := *record
		e.records.Add(func() { tell(copied) })
	}
}

func (e *Engine) reportFailed(failure ops.ReportFailure) {
	if tell := e.config.OnReportFailure; tell != nil {
		e.failures.Add(func() { tell(failure) })
	}
}
