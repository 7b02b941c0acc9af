package amf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Slice is an S-NSSAI (TS 23.003 28.4.2).
type Slice struct {
	SST uint8
	// SD is six hexadecimal digits, or empty.
	SD string
}

func (s Slice) is(other Slice) bool {
	const none = "ffffff"
	return s.SST == other.SST && strings.EqualFold(cmp.Or(s.SD, none), cmp.Or(other.SD, none))
}

// LMFQuery is the question put to Config.SelectLMF (TS 23.273 5.1).
type LMFQuery struct {
	// UE has the tracking area, the cell and the RAT.
	UE          mmeadapter.UE
	Client      location.ClientType
	ServiceType location.Optional[uint32]
	QoS         location.QoS
	// Shapes are those that the client can read. An empty set takes any.
	Shapes location.ShapeSet
	// Slices are from Config.SlicesOf.
	Slices []Slice
	// Candidates are the configured and discovered LMFs that the module would ask,
	// best first.
	Candidates []LMF
}

func (m *Module) newQuery(ctx context.Context, start *fsm.StartPositioning) LMFQuery {
	order := &start.Order
	q := LMFQuery{UE: start.UE, Client: order.Client, ServiceType: order.ServiceType, QoS: order.QoS, Shapes: order.Shapes}
	if slicesOf := m.config.SlicesOf; slicesOf != nil {
		ue := q.forHost().UE
		q.Slices = hostcall.Consult(ctx, m.hooks.slicesOf, nil, func(ctx context.Context) []Slice { return slices.Clone(slicesOf(ctx, ue)) })
	}
	return q
}

// forHost returns a copy that a hook may keep or reorder.
func (q LMFQuery) forHost() LMFQuery {
	q.UE.APNs, q.Slices, q.Candidates = slices.Clone(q.UE.APNs), slices.Clone(q.Slices), slices.Clone(q.Candidates)
	return q
}

// offer is an LMF that could be asked. profile is nil for a configured one.
type offer struct {
	LMF
	profile *sbi.Profile
}

// serves reports whether the LMF is meant for this area, client and slice.
func (o *offer) serves(q *LMFQuery) bool {
	if p := o.profile; p != nil {
		return p.LMF.ServesArea(q.UE.TAI) && p.LMF.ServesClient(q.Client) && overlap(p.Slices, q.Slices, func(own sbi.SNSSAI, s Slice) bool {
			return s.is(Slice{own.SST, own.SD}) || s.SST == own.SST && (own.Wildcard || len(own.Ranges) > 0)
		})
	}
	return admits(o.TrackingAreas, q.UE.TAI) && admits(o.ClientTypes, q.Client) && overlap(o.Slices, q.Slices, Slice.is)
}

// overlap is also true if either side names no slice.
func overlap[Own any](served []Own, used []Slice, match func(Own, Slice) bool) bool {
	return len(served) == 0 || len(used) == 0 || slices.ContainsFunc(served, func(own Own) bool {
		return slices.ContainsFunc(used, func(s Slice) bool { return match(own, s) })
	})
}

// meets reports whether the LMF can give the quality that is asked for. Accuracies
// are compared as codes, so an LMF that meets one narrowly is not passed over.
func (l *LMF) meets(q *LMFQuery) bool {
	return (!q.QoS.Horizontal.Set || location.HorizontalWithin(l.Accuracy) <= q.QoS.Horizontal.Value) &&
		admits(l.ResponseTimes, cmp.Or(q.QoS.ResponseTime, location.DelayTolerant)) &&
		(l.Shapes == 0 || q.Shapes == 0 || withNamesakes(l.Shapes)&q.Shapes != 0)
}

// rank returns the LMFs to ask, best first. Only an emergency gets those that are
// not meant for it.
func rank(offers []offer, q *LMFQuery) (lmfs []LMF) {
	type place struct {
		lmf   LMF
		class int
		draw  float64
	}
	var places []place
	for _, o := range offers {
		p := place{lmf: o.LMF}
		serves := o.serves(q)
		if !serves && q.Client != location.ClientEmergency {
			continue
		}
		for _, worse := range []bool{!serves, !o.meets(q), o.profile != nil} {
			if p.class *= 2; worse {
				p.class++
			}
		}
		if o.Capacity > 0 {
			// The least of exponential draws falls to each in proportion to its weight.
			p.draw = rand.ExpFloat64() / (float64(o.Capacity) * max(100-float64(o.Load), 0.01)) //nolint:gosec // it shares load, and guards nothing
		}
		places = append(places, p)
	}
	slices.SortStableFunc(places, func(a, b place) int {
		return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.lmf.Priority, b.lmf.Priority), cmp.Compare(a.draw, b.draw))
	})
	for _, p := range places {
		lmfs = append(lmfs, p.lmf)
	}
	return lmfs
}

func (l *LMF) validateSelection() (err error) {
	for _, slice := range l.Slices {
		if _, bad := strconv.ParseUint(slice.SD, 16, 24); slice.SD != "" && (bad != nil || len(slice.SD) != 6) {
			err = errors.Join(err, fmt.Errorf("the SD %q of a slice is not six hexadecimal digits", slice.SD))
		}
	}
	if slices.ContainsFunc(l.ResponseTimes, func(t location.ResponseTime) bool { return t != location.LowDelay && t != location.DelayTolerant }) {
		err = errors.Join(err, errors.New("its ResponseTimes must be low delay or delay tolerant"))
	}
	if l.Accuracy < 0 || math.IsNaN(l.Accuracy) {
		err = errors.Join(err, errors.New("its Accuracy must be 0 or more metres"))
	}
	if l.Load > 100 {
		err = errors.Join(err, errors.New("its Load must be a percentage"))
	}
	return err
}
