package amf_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func TestClaimedSUPIIsNeverNotifiedAndSelectsNobodyElse(t *testing.T) {
	inLab(t, func(l *lab) {
		holder, caller := lcstest.NewSubscriber(1), lcstest.HandsetWithoutSIM()
		caller.Identity.IMSI, caller.Identity.MSISDN = holder.Identity.IMSI, holder.Identity.MSISDN
		ue, handset := l.host.Add(caller), location.Identity{IMEI: caller.Identity.IMEI}
		ue.StartEmergency()
		equal(l, "notified", l.report(location.EmergencyOrigination).UE, handset)
		positioned := func() location.Identity { requests := l.lmf.Requests(); return requests[len(requests)-1].UE }

		l.locate(location.Request{Target: handset, Client: location.Client{Type: location.ClientEmergency}}, location.Success)
		equal(l, "positioned by PEI", positioned(), handset)
		l.locate(requestFor(1, location.ClientEmergency), location.Success)
		equal(l, "positioned by SUPI", positioned().IMSI, holder.Identity.IMSI)

		// A GMLC may have the claimed SUPI from the IMS.
		askByBoth := func(client models.ExternalClientType) int {
			body := posInfo(client)
			body.Pei = "imei-490154203237518"
			response := must(l.client.Do(newPost(posInfoPath, string(must(json.Marshal(body))))))
			defer response.Body.Close()
			return response.StatusCode
		}
		equal(l, "status by both", askByBoth(models.ExternalClientType_EMERGENCY_SERVICES), http.StatusOK)
		equal(l, "positioned by both", positioned(), handset)
		equal(l, "status for another client", askByBoth(models.ExternalClientType_PLMN_OPERATOR_SERVICES), http.StatusOK)
		equal(l, "positioned for another client", positioned().IMSI, holder.Identity.IMSI)

		ue.HangUp()
		equal(l, "released", l.report(location.EmergencyRelease).UE, handset)
		equal(l, "status after the call", askByBoth(models.ExternalClientType_EMERGENCY_SERVICES), http.StatusForbidden)
	})
}
