package lcstest_test

import (
	"bytes"
	"testing"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/lcstest"
)

func TestScriptedUEAndENBAnswerOnlyRequests(t *testing.T) {
	ue := lcstest.NewSubscriber(1)
	lppa := func(request []byte) []byte { return lcstest.AnswerLPPa(request, ue.Cell, ue.TAI) }
	for name, c := range map[string]struct {
		answer  func([]byte) []byte
		request []byte
	}{
		"LPP":  {lcstest.AnswerLPP, lppsamples.RequestCapabilities(1)},
		"LPPa": {lppa, lcstest.LPPaInformationRequest()},
	} {
		answer := c.answer(c.request)
		if len(answer) == 0 || bytes.Equal(answer, c.request) {
			t.Errorf("%s: %x is answered with %x", name, c.request, answer)
		}
		for _, other := range [][]byte{answer, nil} {
			if again := c.answer(other); again != nil {
				t.Errorf("%s: %x is no request, but is answered with %x", name, other, again)
			}
		}
	}
}
