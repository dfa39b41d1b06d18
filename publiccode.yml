publiccodeYmlVersion: "0.3"

name: dm381
# The standard requires an address, and the project has no public repository yet: this one is of a reserved domain.
# Whoever publishes the code puts the repository's address here, and a contact under `maintenance`.
url: https://repository.example/dm381.git
softwareVersion: "0.2.0"
releaseDate: "2026-12-21"
developmentStatus: beta
softwareType: standalone/web
platforms: [web, linux]
categories: [compliance-management, geographic-information-systems, document-management, workflow-management]

intendedAudience:
  scope: [environment, local-authorities]

description:
  it:
    shortDescription: Catasto, pareri, misure e risanamenti dei campi elettromagnetici a radiofrequenza, per le ARPA.
    longDescription: >-
      Con dm381 un'agenzia regionale per l'ambiente segue gli impianti a radiofrequenza dall'istanza al risanamento.
      I gestori presentano i dati dell'Allegato 1. I tecnici calcolano il campo previsto e registrano le campagne di
      misura. L'applicazione confronta i valori con i limiti in vigore alla data, calcola la riduzione a conformità e
      prepara pareri, rapporti e schemi di ordinanza per i Comuni. Ogni risultato conserva i dati da cui deriva e si
      può ricalcolare; ogni documento emesso ha un numero e non cambia più.
    features:
      - Catasto regionale di siti e impianti, con mappa pubblica
      - Istanze dei gestori, dalla bozza al parere
      - Previsione del campo in spazio libero, su edifici e terreno
      - Campagne di misura in banda larga e in banda stretta
      - Riduzione a conformità e pratiche di risanamento
      - Documenti numerati in PDF/A, con invio e prova di consegna
      - API REST descritta in OpenAPI
    screenshots: [docs/evaluation.png]
  en:
    shortDescription: Register, opinions, measurements and remediation of radio-frequency fields, for Italy's ARPA agencies.
    longDescription: >-
      With dm381 a regional environment agency follows radio transmitters from the operator's application to the cure
      of an exceedance. Technicians forecast the field and log measurement campaigns. The application checks them
      against the limits in force on the day, computes the power cuts that the law prescribes, and prepares opinions,
      reports and draft orders for the municipalities. Every result keeps its inputs and can be recomputed; every
      issued document is numbered and final.
    features:
      - Regional register of sites and transmitters, with a public map
      - Operators' dossiers, from draft to opinion
      - Free-space field forecasts over buildings and terrain
      - Broadband and narrowband measurement campaigns
      - Power cuts and remediation cases
      - Numbered PDF/A documents, with delivery and its proof
      - REST API described in OpenAPI
    screenshots: [docs/evaluation.png]

legal:
  license: AGPL-3.0-or-later

maintenance:
  type: community
  contacts:
    - name: The dm381 project

localisation:
  localisationReady: true
  availableLanguages: [it]

dependsOn:
  open:
    - name: Python
      versionMin: "3.11"
    - name: Pango
    - name: PostgreSQL
      versionMin: "15"
      optional: true
    - name: Redis
      versionMin: "7"
      optional: true
