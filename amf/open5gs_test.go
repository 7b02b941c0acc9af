package amf_test

import (
	"bytes"
	"io"
	"net/http"
	"testing"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/location"
)

// The LMF of Open5GS pull request 4208 answers in a form of its own, and with 400 to
// a request that lists shapes.
func TestAnswerOfOpen5GS(t *testing.T) {
	const circle = `"locationEstimate":{"shape":"POINT_UNCERTAINTY_CIRCLE","point":{"lon":17.128145,"lat":48.139848},"uncertainty":200}`
	const rest = `"altitude":150,"uncertaintyAltitude":10,"confidence":68,"ncgi":{"mcc":"999","mnc":"70","nrCellId":"2b2cdc06f"}`
	for name, c := range map[string]struct {
		members string
		shapes  location.ShapeSet
		located bool
	}{
		"whole":         {members: `"latitude":48.139848,"longitude":17.128145,"uncertaintyRadius":200,`, located: true},
		"listed shapes": {members: `"latitude":48.139848,"longitude":17.128145,"uncertaintyRadius":200,`, located: true, shapes: location.Shapes(location.Circle)},
		"no latitude":   {members: `"longitude":17.128145,"uncertaintyRadius":200,`},
		"no radius":     {members: `"latitude":48.139848,"longitude":17.128145,`},
		"off the earth": {members: `"latitude":91,"longitude":17.128145,"uncertaintyRadius":200,`},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.serve("tcp://open5gs:80", func(w http.ResponseWriter, r *http.Request) {
					if bytes.Contains(must(io.ReadAll(r.Body)), []byte("supportedGADShapes")) {
						w.WriteHeader(http.StatusBadRequest)
						return
					}
					w.Header().Set("Content-Type", "application/json")
					_, _ = io.WriteString(w, `{"locationData":{`+c.members+rest+`}}`)
				})
				request := requestFor(1, location.ClientEmergency)
				request.Shapes = c.shapes
				answer := l.ask(request)()
				if bytes.Contains(answer.Body, []byte(circle)) != c.located || (answer.Status == http.StatusOK) != c.located {
					l.Errorf("answered %d %s", answer.Status, answer.Body)
				}
				equal(l, "malformed-nlmf", l.incidents("malformed-nlmf"), 1)
			}, func(c *amf.Config) { c.LMFs[0].URL = "http://open5gs:80" })
		})
	}
}
