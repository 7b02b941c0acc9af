package amf

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// instancePatience is how long a report waits for the GMLC that has its call. After
// that, any that takes it is better than none.
const instancePatience = 5 * time.Second

var errInstanceAway = errors.New("the GMLC that has the call cannot be reached")

// Identify implements engine.Network. An EventNotify has no id.
func (network) Identify(*outbox.Entry) {}

// Report implements engine.Network. It tries each URL of the GMLC, until one gives
// a final answer or the attempt's time has passed.
func (n network) Report(ctx context.Context, entry *outbox.Entry) error {
	gmlc := n.current().recipient(entry.GMLC)
	if gmlc == nil {
		return outbox.Permanent(fmt.Errorf("GMLC %q is not configured", entry.GMLC))
	}
	notification, err := sbi.NewNotifiedPosInfo(entry.Report, n.config.ID, time.Now())
	if err != nil {
		return outbox.Permanent(err)
	}
	body, err := json.Marshal(notification)
	if err != nil {
		return outbox.Permanent(err)
	}
	// Only a GMLC that cannot be reached at all holds its other reports up.
	retry := outbox.ErrUnreachable
	var urls []string
	if entry.Instance != "" && time.Since(entry.Queued) < instancePatience {
		urls, retry = []string{entry.Instance}, errInstanceAway
	} else if urls = n.urlsOf(ctx, gmlc); entry.Instance != "" {
		urls = n.healthyFirst(slices.Insert(slices.DeleteFunc(urls, func(url string) bool { return url == entry.Instance }), 0, entry.Instance))
	}
	for _, url := range urls {
		final, err := n.notify(ctx, gmlc, url, body)
		if final {
			if n.config.ResolveGMLC != nil || gmlc.Discover {
				entry.Instance = url // a later look-up may find another GMLC, which has not heard of the call
			}
			return outbox.Permanent(err)
		}
		if !errors.Is(err, errNoConnection) {
			retry = err
		}
		if ctx.Err() != nil {
			break
		}
	}
	return retry
}

func (c *Config) gmlcNamed(name string) *GMLC {
	if i := slices.IndexFunc(c.GMLCs, func(g GMLC) bool { return strings.EqualFold(g.Name, name) }); i >= 0 {
		return &c.GMLCs[i]
	}
	return nil
}

// withNamesakes adds the kinds that JSON writes under the same name as one in the set.
func withNamesakes(set location.ShapeSet) location.ShapeSet {
	for _, namesakes := range []location.ShapeSet{
		location.Shapes(location.Ellipse, location.HighAccuracyEllipse, location.ScalableEllipse),
		location.Shapes(location.Ellipsoid, location.HighAccuracyEllipsoid, location.ScalableEllipsoid),
	} {
		if set&namesakes != 0 {
			set |= namesakes
		}
	}
	return set
}

// notify sends one EventNotify (TS 29.518 5.5.2.3), and says whether the answer is
// the GMLC's last word.
func (m *Module) notify(ctx context.Context, gmlc *GMLC, url string, body []byte) (final bool, err error) {
	to := TokenRequest{NFType: nfGMLC, Name: gmlc.Name, URL: url}
	response, err := m.exchange(ctx, to, body, func(target, _ string) string { return m.current().gmlcAt(target, gmlc) })
	switch status := response.status; {
	case status/100 == 2: // whatever became of its body
		final, err = true, nil
	case status != 0:
		m.engine.Count("report-refused", gmlc.Name)
		// After a refusal of the token, and not of the report, the next token may do.
		final = status/100 == 4 && !response.badToken && !response.intermediary && status != http.StatusRequestTimeout && status != http.StatusTooManyRequests
		err = fmt.Errorf("the GMLC answered %d", status)
		if final && (status == http.StatusBadRequest || status == http.StatusRequestEntityTooLarge || status == http.StatusUnprocessableEntity) {
			err = reporting.Unreadable(err)
		}
	case errors.Is(ctx.Err(), context.Canceled):
		return false, err
	case ctx.Err() != nil:
		m.engine.Count("report-unanswered", gmlc.Name)
	}
	if m.health.Note(url, err); !final {
		m.engine.Noisy.Warn().Str("gmlc", gmlc.Name).Err(err).Msg("a notification failed, and will be sent again")
	}
	return final, err
}
