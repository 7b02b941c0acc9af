package amf

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

var errNoCallback = errors.New("amf: the LMF has no subscription, and no default URL for notifications")

// transfer is N1N2MessageTransfer (TS 29.518 5.2.2.3.1). An unknown UE is refused
// like one with no positioning, so that no LMF learns who is registered.
func (c *commCall) transfer() *sbi.ProblemDetails {
	lpp, nrppa, err := c.message.Transfer(&c.body)
	if err != nil {
		return new(sbi.BadRequest(err))
	}
	notFound := problem(http.StatusNotFound, sbi.CauseContextNotFound, "this LMF has no open positioning of that UE")
	s := c.sessions.named(c.ue, c.sender, c.message.CorrelationID)
	if s == nil {
		c.engine.Count("stray-payload", "")
		return notFound
	}
	// Open5GS's LMF subscribes to nothing. It wants the gNB's answer at the URI that
	// is meant for failures, and takes any status but 202 to hold that answer.
	inline := nrppa.MediaType == sbi.ContentNRPPa && c.message.FailureURI != ""
	if inline {
		if !s.lmf.Load().owns(c.message.FailureURI) {
			return foreignCallback()
		}
		s.replyTo.Store(new(c.message.FailureURI))
	}
	for _, payload := range []Payload{{Protocol: LPP, PDU: lpp.Data}, {Protocol: NRPPa, PDU: nrppa.Data}} {
		if payload.PDU == nil {
			continue
		}
		payload.Handle, payload.LMF, payload.CorrelationID = s.transaction.ue.Handle(), c.sender, c.message.CorrelationID
		if err := c.relay(payload, s); errors.Is(err, ErrNoPositioning) {
			return notFound
		} else if err != nil {
			return problem(http.StatusRequestEntityTooLarge, "", err.Error())
		}
	}
	if inline {
		c.w.Header().Set("Location", apiURI(c.r, c.r.URL.Path+"/"+rand.Text()))
		return c.answer(http.StatusAccepted, sbi.CommAnswer{Cause: "WAITING_FOR_ASYNCHRONOUS_TRANSFER"})
	}
	// An idle UE gets this too, since open LMFs take any other cause for a failure.
	return c.answer(http.StatusOK, sbi.CommAnswer{Cause: "N1_N2_TRANSFER_INITIATED"})
}

func foreignCallback() *sbi.ProblemDetails {
	return problem(http.StatusForbidden, sbi.CauseUnspecified, "the callback URI is not at the scheme, host and port by which this AMF knows the LMF")
}

func unknownLMF() *sbi.ProblemDetails {
	return problem(http.StatusForbidden, sbi.CauseUnspecified, "this AMF does not know the LMF")
}

// owns reports whether a URI from a request may be called as this LMF.
func (l *LMF) owns(uri string) bool {
	_, err := parseURL(uri)
	return err == nil && slices.ContainsFunc([]string{l.URL, l.N1NotifyURL, l.N2NotifyURL}, func(own string) bool { return sameOrigin(own, uri) })
}

// knownLMF finds an LMF that is configured, has been asked for a position, or is at the NRF.
func (m *Module) knownLMF(matches func(LMF) bool) (LMF, bool) {
	lmfs := slices.Concat(m.current().LMFs, m.sessions.lately())
	if i := slices.IndexFunc(lmfs, matches); i >= 0 {
		return lmfs[i], true
	}
	for _, discovered := range m.offers(m.nrf.LMFs.Get().Profiles) {
		if matches(discovered.LMF) {
			return discovered.LMF, true
		}
	}
	return LMF{}, false
}

func (c *commCall) senderLMF() (LMF, bool) {
	if s := c.sessions.named(c.ue, c.sender, ""); s != nil {
		return *s.lmf.Load(), true
	}
	return c.knownLMF((&LMF{ID: c.sender}).is)
}

// subscribe is N1N2MessageSubscribe and NonUeN2InfoSubscribe. A subscription says
// only where uplinks go: it gets none but those of the LMF's own positionings.
func (c *commCall) subscribe() *sbi.ProblemDetails {
	lppURI, nrppaURI, nodes, err := c.message.Subscription(c.ue != "")
	lmf, known := c.senderLMF()
	switch _, relaysNonUE := c.host.(NonUENRPPaSender); {
	case err != nil:
		return new(sbi.BadRequest(err))
	case len(c.ue) > maxUEContextID:
		return problem(http.StatusBadRequest, sbi.CauseMandatoryWrong, "the ueContextId is too long")
	case c.ue == "" && !relaysNonUE:
		return c.nonUENotOffered()
	case !known:
		return unknownLMF()
	case lppURI != "" && !lmf.owns(lppURI) || nrppaURI != "" && !lmf.owns(nrppaURI):
		return foreignCallback()
	}
	id := c.table().add(&subscription{
		subscriber: subscriber{c.sender, c.ue}, lppURI: lppURI, nrppaURI: nrppaURI, nodes: nodes, correlation: c.message.NotifyCorrelationID,
	}, c.limits.Requests)
	c.w.Header().Set("Location", apiURI(c.r, c.r.URL.Path+"/"+id))
	if c.ue == "" {
		return c.answer(http.StatusCreated, sbi.CommAnswer{NonUESubscriptionID: id})
	}
	return c.answer(http.StatusCreated, sbi.CommAnswer{SubscriptionID: id})
}

func (c *commCall) unsubscribe() *sbi.ProblemDetails {
	if !c.table().remove(subscriber{c.sender, c.ue}, c.subscription) {
		return problem(http.StatusNotFound, sbi.CauseSubscriptionNotFound, "this LMF has no such subscription")
	}
	c.w.WriteHeader(http.StatusNoContent)
	return nil
}

func (c *commCall) table() *subscriptions {
	if c.ue == "" {
		return &c.comm.nonUE
	}
	return &c.comm.ofUEs
}

// NotifyLMF sends N1MessageNotify or N2InfoNotify, and waits for the answer. A host
// that leaves Namf_Communication to Handler calls it from its own NotifyLMF, with
// the same arguments. The notification goes to the LMF's newest subscription for
// the UE, or else to its N1NotifyURL or N2NotifyURL.
func (m *Module) NotifyLMF(ctx context.Context, lmf LMF, payload Payload) error {
	s := m.sessions.of(payload.Handle, lmf.ID)
	if s == nil {
		return ErrNoPositioning
	}
	uriOf := func(s *subscription) string { return s.nrppaURI }
	if payload.Protocol == LPP {
		uriOf = func(s *subscription) string { return s.lppURI }
	}
	to := m.comm.ofUEs.find(lmf.ID, s.names, func(s *subscription) bool { return lmf.owns(uriOf(s)) })
	notification := sbi.CommNotification{CorrelationID: payload.CorrelationID}
	if payload.Protocol == LPP {
		return m.sendUplink(ctx, lmf, cmp.Or(to.lppURI, lmf.N1NotifyURL), sbi.N1NotifyCallback, notification.WithLPP(to.id, lmf.ID, payload.PDU))
	}
	uri, mediaType := cmp.Or(to.nrppaURI, lmf.N2NotifyURL), sbi.ContentNGAP
	if inline := s.replyTo.Load(); inline != nil && lmf.owns(*inline) {
		uri, mediaType = *inline, sbi.ContentNRPPa
	}
	return m.sendUplink(ctx, lmf, uri, sbi.N2NotifyCallback, notification.WithNRPPa(to.id, lmf.ID, mediaType, payload.PDU))
}

// sendUplink follows no redirect: only the LMF that has the positioning can use it.
func (m *Module) sendUplink(ctx context.Context, lmf LMF, uri, callback string, related sbi.Related) error {
	if uri == "" {
		m.engine.Noisy.Warn().Msg("an uplink is dropped, as its LMF has not subscribed and has no default URL for notifications")
		return errNoCallback
	}
	body := content{callback: callback}
	body.mediaType, body.octets = related.Encode()
	response, err := m.postWithToken(ctx, TokenRequest{NFType: nfLMF, Name: lmf.ID, URL: uri}, body)
	if err != nil {
		return errors.New("amf: the LMF did not take a notification") // err may name the UE, in the URI
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("amf: the LMF answered a notification with %d", response.StatusCode)
	}
	return nil
}
