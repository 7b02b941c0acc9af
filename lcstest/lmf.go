package lcstest

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// LMFConfig describes an LMF. The zero value listens on a free loopback port.
type LMFConfig struct {
	// URL is where to listen, such as "http://127.0.0.1:8080".
	URL string
	// Network replaces real sockets.
	Network *Network
	// TLS is for an https:// URL.
	TLS *tls.Config
	// Positions says where each cell is. The default is Lab5GPositions.
	Positions map[location.Cell]location.Coordinates
	// Keep is how many requests, and how many cancellations, are remembered. 0 is
	// DefaultKeep; negative is none.
	Keep   int
	Tracer *Tracer
}

// LMFRequest is a DetermineLocation that an LMF has taken.
type LMFRequest struct {
	CorrelationID, AMFID string
	UE                   location.Identity
	Cell                 location.Cell
	ClientType           location.ClientType
	ServiceType          location.Optional[uint32]
	QoS                  location.QoS
	Shapes               location.ShapeSet
	HighPriority         bool
	Velocity             bool
	LPPSupport           location.Optional[bool]
	// Header and Body are as they arrived.
	Header http.Header
	Body   []byte
}

// LMFCancellation is a request that the AMF gave up. One that it both reset and
// cancelled is recorded twice.
type LMFCancellation struct {
	// CorrelationID is that of a request whose stream or connection ended before
	// the answer.
	CorrelationID string
	// Reference and Body are the ldrReference and the JSON of a CancelLocation.
	Reference string
	Body      []byte
}

// LMFPlan is how an LMF serves one request: it runs During, waits for Delay and
// answers. The zero value answers at once with the position of the cell.
type LMFPlan struct {
	// During is where a test relays LPP and NRPPa. It must return when ctx ends,
	// which is when the AMF gives up or the LMF is closed.
	During func(ctx context.Context, request LMFRequest)
	Delay  time.Duration
	// Silent never answers.
	Silent bool
	// Fix is sent in place of the cell's position. With no Time it is fresh.
	Fix location.Fix
	// Status replaces 200. From 400 up it comes with a ProblemDetails that has Cause.
	Status int
	Cause  string
	// Redirect is the URL of another LMF to send the AMF to, with 307 or Status.
	Redirect string
	// Body is sent as it is, in place of any other.
	Body []byte
}

// LMF is a simulated location server of 5GC, on HTTP/2. By default it answers with
// an ellipse of about 45 by 30 m around the position of the cell, with an altitude
// if one is asked for. For a cell that it does not know, positioning fails.
type LMF struct {
	http      httpServer
	positions map[location.Cell]location.Coordinates
	requests  journal[LMFRequest]
	cancelled journal[LMFCancellation]

	mu        sync.Mutex
	behaviour func(LMFRequest) LMFPlan
}

// LabNRCell returns the lab's NR cell, 001-01/0x00019B001/nr.
func LabNRCell() location.Cell {
	return location.Cell{PLMN: LabCell(0).PLMN, ID: 0x00019B001, NR: true}
}

// Lab5GPositions returns LabPositions and the position of LabNRCell.
func Lab5GPositions() map[location.Cell]location.Coordinates {
	positions := LabPositions()
	positions[LabNRCell()] = location.Coordinates{Latitude: 48.8530, Longitude: 2.3499}
	return positions
}

// NewLMF starts to listen.
func NewLMF(config LMFConfig) (*LMF, error) {
	l := &LMF{http: httpServer{iface: Nlmf, tracer: config.Tracer}, positions: maps.Clone(config.Positions)}
	if l.positions == nil {
		l.positions = Lab5GPositions()
	}
	for _, position := range l.positions {
		if _, err := location.NewShape(location.Geometry{Coordinates: position}); err != nil {
			return nil, fmt.Errorf("lcstest: LMF position %v: %w", position, err)
		}
	}
	l.requests.keep, l.cancelled.keep = config.Keep, config.Keep
	if err := l.http.start(config.URL, config.Network, config.TLS, l.serve); err != nil {
		return nil, fmt.Errorf("lcstest: LMF: %w", err)
	}
	return l, nil
}

// URL returns the LMF's apiRoot, with the real port in place of 0.
func (l *LMF) URL() string { return l.http.url }

// Close ends the listener, every connection and every request.
func (l *LMF) Close() error {
	l.http.close()
	return nil
}

// SetBehaviour chooses the plan for each later request; nil restores the default.
// The function may be called concurrently, and must not block.
func (l *LMF) SetBehaviour(behaviour func(LMFRequest) LMFPlan) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.behaviour = behaviour
}

// SetPlan serves every later request by the same plan.
func (l *LMF) SetPlan(plan LMFPlan) { l.SetBehaviour(func(LMFRequest) LMFPlan { return plan }) }

// NextRequest waits for the oldest request that it has not yet returned.
func (l *LMF) NextRequest(ctx context.Context) (LMFRequest, error) {
	return l.requests.next(ctx, l.http.life)
}

// Requests returns the requests that are remembered, oldest first. One that is
// malformed gets a 400, and is only traced.
func (l *LMF) Requests() []LMFRequest { return l.requests.all() }

// NextCancellation waits for the oldest cancellation that it has not yet returned.
func (l *LMF) NextCancellation(ctx context.Context) (LMFCancellation, error) {
	return l.cancelled.next(ctx, l.http.life)
}

// Cancellations returns the cancellations that are remembered, oldest first.
func (l *LMF) Cancellations() []LMFCancellation { return l.cancelled.all() }

func (l *LMF) serve(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case sbi.DetermineLocationPath:
		l.determine(w, r)
	case sbi.CancelLocationPath:
		l.cancel(w, r)
	default:
		l.http.refuse(w, sbi.ProblemDetails{Status: http.StatusNotFound, Detail: "the simulated LMF has no such operation"})
	}
}

func (l *LMF) cancel(w http.ResponseWriter, r *http.Request) {
	var data sbi.CancelLocData
	body, err := readPost(r, &data)
	l.http.trace(true, "CancelLocation", body)
	if err = cmp.Or(err, data.Validate()); err != nil {
		l.http.refuse(w, sbi.BadRequest(err))
		return
	}
	l.cancelled.add(LMFCancellation{Reference: data.LDRReference, Body: body})
	l.http.respond(w, http.StatusNoContent, "", nil)
}

func (l *LMF) determine(w http.ResponseWriter, r *http.Request) {
	var input sbi.InputData
	body, err := readPost(r, &input)
	l.http.trace(true, "DetermineLocation", body)
	p, wrong := input.Positioning()
	if err = cmp.Or(err, wrong); err != nil {
		l.http.refuse(w, sbi.BadRequest(err))
		return
	}
	request := LMFRequest{
		CorrelationID: p.CorrelationID, AMFID: p.AMFID, UE: p.UE, Cell: p.Cell, ClientType: p.ClientType,
		ServiceType: p.ServiceType, QoS: p.QoS, Shapes: p.Shapes, HighPriority: p.HighPriority, Velocity: p.Velocity,
		LPPSupport: p.LPPSupport, Header: r.Header.Clone(), Body: body,
	}
	l.mu.Lock()
	behaviour := l.behaviour
	l.mu.Unlock()
	var plan LMFPlan
	if behaviour != nil {
		plan = behaviour(request)
	}
	l.requests.add(request)
	if plan.During != nil {
		plan.During(r.Context(), request)
	}
	if !hold(r.Context(), plan.Delay, plan.Silent) {
		if l.http.life.Err() == nil {
			l.http.trace(true, "DetermineLocation given up", nil)
			l.cancelled.add(LMFCancellation{CorrelationID: request.CorrelationID})
		}
		hangUp()
	}
	l.answer(w, &request, &plan)
}

func (l *LMF) answer(w http.ResponseWriter, request *LMFRequest, plan *LMFPlan) {
	status, fix := cmp.Or(plan.Status, http.StatusOK), plan.Fix
	if fix.IsZero() {
		fix = l.fix(request)
	}
	if !fix.IsZero() && fix.Time.IsZero() {
		fix.Time = time.Now()
	}
	switch {
	case plan.Redirect != "":
		l.http.redirect(w, plan.Status, plan.Redirect+sbi.DetermineLocationPath)
	case plan.Body != nil || status != http.StatusOK && status < http.StatusBadRequest:
		l.http.respond(w, status, "", plan.Body)
	case status != http.StatusOK:
		l.http.refuse(w, sbi.ProblemDetails{Status: status, Cause: plan.Cause})
	case fix.IsZero():
		l.http.refuse(w, sbi.ProblemDetails{Status: http.StatusInternalServerError, Cause: sbi.CausePositioningFailed, Detail: "the cell is unknown"})
	default:
		body, _ := json.Marshal(sbi.NewLocationData(fix, time.Now())) // A fix has only finite numbers.
		l.http.respond(w, status, "LocationData", body)
	}
}

// fix returns the zero Fix for a cell that is not in the table.
func (l *LMF) fix(request *LMFRequest) (fix location.Fix) {
	position, known := l.positions[request.Cell]
	if !known {
		return fix
	}
	area := location.Geometry{
		Kind: location.Ellipse, Coordinates: position, Uncertainty: measuredMajor, SemiMinor: measuredMinor, Orientation: 40, Confidence: 68,
	}
	if request.QoS.VerticalRequested {
		area.Kind, area.Altitude, area.AltitudeUncertainty = location.Ellipsoid, measuredAltitude, altitudeUncertainty
	}
	fix.Shape, _ = location.NewShape(area) // NewLMF has checked the position.
	if wanted, possible := fix.Shape.Within(request.Shapes); possible {
		fix.Shape = wanted
	}
	method := sbi.MethodAndUsage{Method: "ECID", Mode: "CONVENTIONAL", Usage: sbi.UsedForLocation}
	if request.Cell.NR {
		method.Method = "NR_ECID"
	}
	fix.PositioningData, _ = sbi.Methods{Positioning: []sbi.MethodAndUsage{method}}.PositioningData()
	if fix.Accuracy = location.NotFulfilled; fix.Shape.Meets(request.QoS) {
		fix.Accuracy = location.Fulfilled
	}
	if request.Velocity {
		fix.Velocity, _ = location.NewVelocity(location.Motion{Bearing: 90, Speed: 5})
	}
	return fix
}
