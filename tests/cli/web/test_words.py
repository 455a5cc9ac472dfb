from selenium.webdriver import Keys


def test_a_guessed_word_is_heard_mended_and_taken_back_on_the_speak_page(page, client):
    first = client.call("status")["version"]
    page.open("speak?text=Caoimhe's treasure")
    guessed = page.find(".words .guessed")
    assert guessed.accessible_name == "Caoimhe's, guessed from its spelling"
    page.press("w", Keys.ENTER)
    page.find("dialog .said", "letter-to-sound")
    page.press("KEE va", Keys.ENTER)
    page.heard(1)
    assert "k iy1 v ax0" in page.find("dialog .outcome").text
    assert client.call("lexicon") == {"version": first, "entries": []}
    page.find("dialog button", "Save").click()
    page.find(".words .yours", "Caoimhe's")
    page.heard(2)
    phones = client.call("explain", text="Caoimhe")["phones"]
    assert [phone["label"] for phone in phones] == ["pau", "k", "iy", "v", "ax", "pau"]

    page.find(".words button", "treasure").click()
    page.press("TRESH er")
    page.find("dialog button", "Save").click()
    page.find(".word-news button", "Align again").click()
    page.find(".word-news", "Aligned 1 recording")
    said = client.rows("SELECT pronunciation FROM words WHERE word = 'treasure'")
    assert said == [["(t r eh)1 (sh er)0"]]

    page.find(".words .yours", "Caoimhe's").click()
    page.find("dialog button", "Remove").click()
    page.find(".words .guessed")
    refusal = client.call("lexicon/add", 400, word="two words", like="too")
    assert "one word" in refusal["detail"]
