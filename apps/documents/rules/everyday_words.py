"""The Italian words that `private_words` needs to tell a name from the rest of a sentence. All are folded."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TITLES = _words(
    """sig sigg ra na signor signore signora signori signorina dott ssa dottor ing avv prof geom arch don famiglia fam
    coniugi figlio figlia figli bambino bambina piccolo piccola marito moglie nipote madre padre"""
)
"""What comes before a person's name."""

PLACE_WORDS = _words(
    """via viale vicolo piazza piazzale largo corso strada localita loc frazione contrada vocabolo casa villa palazzo
    condominio camera appartamento abitazione podere cascina scuola asilo nido"""
)
"""What comes before a place's name."""

GENERIC = (TITLES | PLACE_WORDS) | _words(
    """del dello della dei degli delle dell dal dallo dalla dai dagli dalle dall nel nello nella nei negli nelle nell
    sul sullo sulla sui sugli sulle sull allo alla agli alle all col con per tra fra gli una uno che chi cui non come
    dove quando perche poiche anche ancora dopo prima durante presso verso sopra sotto dentro fuori davanti dietro senza
    oltre entro circa ogni tutti tutte tutto nessun nessuna nessuno altro altra altri altre questo questa questi queste
    quello quella suo sua suoi sue mio mia loro sono era hanno stato stata stati viene vedi inoltre pero quindi san
    santa sant snc civico interno esterno interna esterna int lato fronte retro angolo centro nord sud est ovest primo
    secondo terzo quarto quinto sesto ultimo seconda terza piano terra livello alto basso destra sinistra letto
    cameretta stanza cucina soggiorno salotto sala salone studio bagno corridoio ingresso scala scale mansarda soffitta
    sottotetto attico balcone balconi terrazzo terrazza tetto lastrico solare copertura finestra porta giardino cortile
    orto parco giochi prato campo piscina parcheggio marciapiede sentiero recinzione cancello area zona luogo luoghi
    edificio edifici fabbricato palazzina torre ufficio uffici negozio bar albergo capannone chiesa aula palestra mensa
    ospedale clinica riposo istituto liceo infanzia materna primaria elementare media medie comunale condominiale
    privata privato pubblica pubblico residente residenti cittadino cittadina cittadini comitato genitori abitanti
    amministratore proprietario inquilino richiedente associazione anonimo anonima comune sindaco provincia regione
    prefettura procura ministero ispettorato agenzia arpa asl autorita gestore gestori responsabile tecnico tecnici
    tecnica esposto segnalazione segnalazioni richiesta reclamo lettera nota note protocollo prot oggetto chiede
    chiedono lamenta segnala tel telefono cell cellulare email mail pec punto punti misura misure misurato misurata
    misurazione misurazioni rilievo rilievi sopralluogo controllo verifica monitoraggio campagna centralina
    registrazione sonda strumento taratura certificato foto fotografia vista ricettore ricettori sensibile censito
    dichiarato dichiarata catasto sito impianto impianti antenna antenne traliccio palo radio emittente sorgente
    sorgenti stazione potenza frequenza banda larga stretta valore valori limite limiti attenzione obiettivo qualita
    esposizione permanenza superamento massimo massima riduzione conformita risanamento relazione ordinanza schema
    allegato atto atti parere istanza proposta motivo motivazione motivi termine proroga notifica revoca emessi aperto
    chiuso archiviato sostituiscono obblighi intervento esito dati legge decreto art tempo cielo sereno nuvoloso pioggia
    vento temperatura condizioni esempio prova omesso cancellato gennaio febbraio marzo aprile maggio giugno luglio
    agosto settembre ottobre novembre dicembre lunedi martedi mercoledi giovedi venerdi sabato domenica giorno giorni
    ore csv txt xlsx jpg png"""
)
"""Words that say what a thing is, and not whose."""

ALSO_ORDINARY = _words(
    """lunga lungo corta corto nuova nuovo vecchia vecchio alta bassa grande maggiore bella bello buono forte franco
    rossi rosso rossa bianchi bianco bianca neri nero nera verdi verde bruno viola rosa chiara chiaro serena felice
    massimi giusto giusti leone gatti gatto gallo fiore fiori monte monti colle colli poggio valle costa riva ponte
    fonte fontana bosco fiume lago mare sole luce pace liberta unita lavoro marino romano conti conte ferro guida
    mercato porto castello croce gamma alfa beta delta vita salute salvo fermi fermo volta sereni"""
)
"""Names that are everyday words too. In lower case, and alone, they are taken as words."""
