package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/location"
)

// settings are the part of Config that a reload replaces. They never change once in force.
type settings struct {
	machine fsm.Config
	gmlcs   gmlcs.List
}

// machine returns the configuration of the machines that is in force.
func (e *Engine) machine() *fsm.Config { return &e.live.Load().machine }

func (e *Engine) gmlcs() gmlcs.List { return e.live.Load().gmlcs }

func (e *Engine) newSettings(config *Config) *settings {
	s := &settings{machine: config.Machine, gmlcs: config.GMLCs}
	machine := &s.machine
	if len(config.GMLCs) == 0 {
		machine.Emergency.ReportLateFix = true // it is off only for GMLCs that cannot take it
	}
	machine.Timers, machine.RequestsPerUE = machine.Timers.WithDefaults(), e.limits.RequestsPerUE
	machine.DeferredPerUE, machine.OriginatingPerMinute = e.limits.DeferredPerUE, e.limits.OriginatingPerMinute
	machine.ChooseGMLC, machine.KeepCalls = e.chooseGMLC, e.config.Store != nil
	machine.KeepRequests = machine.KeepCalls
	machine.Permits = func(name string, client location.ClientType) bool {
		gmlc := s.gmlcs.Find(name)
		return gmlc != nil && gmlc.Permits(client)
	}
	if policy := e.config.Machine.Emergency.ReportHandover; policy != nil {
		machine.Emergency.ReportHandover = func(h fsm.Handover) bool {
			return hostcall.Consult(context.Background(), e.handoverPolicy, h.Default, func(context.Context) bool { return policy(h) })
		}
	}
	return s
}

func (e *Engine) putInForce(s *settings) {
	if len(s.gmlcs) == 0 && e.config.OnEmergencyReport == nil {
		e.config.Logger.Warn().Msg("there is no GMLC and the host takes no reports, so emergency calls are reported to nobody")
	}
	e.mu.Lock() // a call that is being posted sees one set of rules
	defer e.mu.Unlock()
	e.live.Store(s)
	e.callers.Rules = &s.machine.Emergency
}

// Prepare checks a new configuration, and changes nothing. commit puts its Machine and
// GMLCs in force; the host, the store and the callbacks stay those of New. The caller
// makes one reload at a time.
func (e *Engine) Prepare(config Config) (commit func(), err error) {
	if err := errors.Join(
		config.validate(), Unchanged("Limits", e.limits, config.Limits.WithDefaults()),
		Unchanged("RecordLawfulIntercept", e.config.RecordLawfulIntercept, config.RecordLawfulIntercept),
	); err != nil {
		return nil, err
	}
	config.Machine.Emergency.ReportHandover = e.config.Machine.Emergency.ReportHandover
	next := e.newSettings(&config)
	return func() {
		if next.machine.Emergency.ReportLateFix {
			e.Reports.ExpectLateFixes()
		}
		e.putInForce(next)
	}, nil
}

// Unchanged names a setting that only a restart can change, or each such field of a
// struct, if it differs.
func Unchanged[T comparable](name string, old, next T) error {
	return unchanged(name, reflect.ValueOf(old), reflect.ValueOf(next))
}

func unchanged(name string, old, next reflect.Value) error {
	if old.Equal(next) {
		return nil
	}
	if old.Kind() != reflect.Struct {
		return fmt.Errorf("%s cannot change without a restart, from %q to %q", name, fmt.Sprint(old), fmt.Sprint(next))
	}
	var problems []error
	for field, value := range old.Fields() {
		problems = append(problems, unchanged(name+"."+field.Name, value, next.FieldByIndex(field.Index)))
	}
	return errors.Join(problems...)
}

// Owes reports whether a GMLC may still get an answer or a report from the work under way.
func (e *Engine) Owes(gmlc string) bool {
	// A UE queues its last report before it ends, so the outbox is asked last.
	return e.callers.HasOrphans() || e.debts.Any(gmlc) || e.Reports.Holds(gmlc)
}

// owe notes that the UE has work for a GMLC, until the UE is removed. Call it in its turn.
func (ue *UE) owe(gmlc string) {
	if !slices.Contains(ue.creditors, gmlc) {
		if ue.creditors == nil {
			ue.creditors = ue.creditor[:0]
		}
		ue.creditors = append(ue.creditors, gmlc)
		ue.engine.debts.Add(gmlc, 1)
	}
}

func (ue *UE) payDebts() {
	for _, gmlc := range ue.creditors {
		ue.engine.debts.Add(gmlc, -1)
	}
}
