package adaptertest

import (
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func checkLookUp(r *run) {
	first, second := r.attach(1), r.attach(2)
	for _, u := range []ue{first, second} {
		for _, query := range []mmeadapter.Query{u.byHandle(), u.byIMSI()} {
			if found := r.lookUp(query); found.Handle != u.handle || found.Identity.IMSI != u.Identity.IMSI {
				r.fail(RuleLookUp, "LookUp(%+v) gave handle %d and IMSI %q; want %d and %q",
					query, found.Handle, found.Identity.IMSI, u.handle, u.Identity.IMSI)
			}
		}
	}
}

func checkUnknownUE(r *run) {
	u, stranger := r.attach(1), subscriber(99).Identity
	for _, id := range []location.Identity{{IMSI: stranger.IMSI}, {MSISDN: stranger.MSISDN}, {IMEI: stranger.IMEI}} {
		// The identity selects, whatever the handle is.
		if _, err := r.tryLookUp(mmeadapter.Query{Handle: u.handle, Identity: id}); !errors.Is(err, mmeadapter.ErrUnknownUE) {
			r.fail(RuleUnknownUE, "LookUp of the stranger %+v gave error %v; want ErrUnknownUE", id, err)
		}
	}
	for _, m := range r.methods(u.handle + 1000) {
		if err := r.call(m.call); !errors.Is(err, mmeadapter.ErrUnknownUE) {
			r.fail(RuleUnknownUE, "%s with an unused handle gave error %v; want ErrUnknownUE", m.name, err)
		}
	}
}

func checkValidSnapshot(r *run) {
	u := r.attach(1)
	s := r.lookUp(u.byHandle())
	if err := errors.Join(s.Identity.Validate(), s.Cell.Validate(), s.TAI.Validate()); err != nil {
		r.fail(RuleValidSnapshot, "%v, in %+v", err, s)
	}
	switch {
	case s.State != mmeadapter.StateConnected || s.InHandover || s.Unauthenticated:
		r.fail(RuleValidSnapshot, "a UE that has just attached is %s and Unauthenticated %v", describe(s), s.Unauthenticated)
	case s.Cell != u.Cell || s.TAI != u.TAI:
		r.fail(RuleValidSnapshot, "cell %v and TAI %v; want %v and %v", s.Cell, s.TAI, u.Cell, u.TAI)
	case s.Identity.IMEI != "" && s.Identity.IMEI.Handset() != u.Identity.IMEI:
		r.fail(RuleValidSnapshot, "IMEI %s; want %s", s.Identity.IMEI, u.Identity.IMEI)
	case s.Identity.MSISDN != "" && s.Identity.MSISDN != u.Identity.MSISDN:
		r.fail(RuleValidSnapshot, "MSISDN %s; want %s", s.Identity.MSISDN, u.Identity.MSISDN)
	}
	r.checkSlowRadio(u)
}

func (r *run) checkSlowRadio(u ue) {
	if r.ExtendCoverage != nil {
		r.drive("ExtendCoverage", func() error { return r.ExtendCoverage(u.Subscriber) })
		if !r.lookUp(u.byHandle()).ExtendedCoverage {
			r.fail(RuleValidSnapshot, "a UE that uses coverage enhancement is not marked ExtendedCoverage")
		}
	}
	if r.UseEDRX != nil && r.Release != nil {
		const cycle = 81920 * time.Millisecond // one of TS 24.008 10.5.5.32
		r.drive("UseEDRX", func() error { return r.UseEDRX(u.Subscriber, cycle) })
		r.release(u, mmeadapter.ReleaseInactivity)
		// A host may add the paging window, which is shorter than the cycle.
		if delay := r.lookUp(u.byHandle()).PagingDelay; delay <= 0 || delay > 2*cycle {
			r.fail(RuleValidSnapshot, "an idle UE with an eDRX cycle of %v has the PagingDelay %v", cycle, delay)
		}
	}
}

func checkCopy(r *run) {
	const scribble = "overwritten.invalid"
	u := r.attach(1)
	for _, query := range []mmeadapter.Query{u.byHandle(), u.byIMSI()} {
		apns := r.lookUp(query).APNs
		if len(apns) == 0 {
			r.skip("the snapshot has no APNs, the only part that can be shared")
		}
		apns[0] = scribble
		if again := r.lookUp(query).APNs; len(again) > 0 && again[0] == scribble {
			r.fail(RuleCopy, "a write to one snapshot's APNs shows in the next: %q", again)
		}
	}
}

func checkClaimedIMSI(r *run) {
	r.need(r.AttachClaimant != nil, "AttachClaimant")
	claim := func(n int, imsi location.IMSI) ue {
		u := ue{Subscriber: subscriber(n)}
		u.Identity.IMSI, u.Identity.MSISDN, u.Unauthenticated = imsi, "", true
		r.drive("AttachClaimant", func() (err error) {
			u.handle, err = r.AttachClaimant(u.Subscriber)
			return err
		})
		if s := r.lookUp(u.byHandle()); !s.Unauthenticated {
			r.fail(RuleClaimedIMSI, "a caller who only claimed an IMSI is not marked Unauthenticated: %+v", s)
		}
		return u
	}
	holder := r.attach(1)
	r.lookUp(holder.byIMSI())
	holderIsFound := func(when string) {
		if s, err := r.tryLookUp(holder.byIMSI()); err != nil || s.Handle != holder.handle || s.Unauthenticated {
			r.fail(RuleClaimedIMSI, "%s, LookUp by IMSI gave handle %d and error %v; the subscriber has %d",
				when, s.Handle, err, holder.handle)
		}
	}
	claimant := claim(2, holder.Identity.IMSI)
	holderIsFound("after a caller claimed the IMSI")
	if r.Detach != nil {
		r.detach(claimant)
		holderIsFound("after the caller who claimed the IMSI left")
	}
	if s, err := r.tryLookUp(claim(3, subscriber(4).Identity.IMSI).byIMSI()); err == nil {
		r.fail(RuleClaimedIMSI, "LookUp by an IMSI that was only claimed gave handle %d", s.Handle)
	}
}
